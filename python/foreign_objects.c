#include "api/call.h"
/* foreign_objects.h has no includes of its own, because cffi reads it too. */
#include "foreign_objects.h"

trexio_exit_code foreign_objects_list(trexio_t* file, char* buffer, int64_t* size) {
  trx_call call;
  trx_buffer paths = {0};
  trx_rc rc;
  TRY_OR_CLEAN(trx_begin(&call, file));
  if (call.store->backend->list_foreign)
    TRY_OR_CLEAN(call.store->backend->list_foreign(call.store->state, &paths));
  rc = trx_hand_over(&paths, buffer, size);
cleanup:
  trx_release(&paths);
  return trx_end(&call, rc);
}
