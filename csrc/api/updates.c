#include "updates.h"

#include "call.h"

trx_rc trx_begin_update(trexio_t* file, const char* largest, int64_t bytes) {
  trx_call call;
  trx_rc rc;
  TRY_OR_CLEAN(trx_begin_field(&call, file, trx_by_argument(largest), TRX_ANY_KIND));
  TRY_OR_CLEAN(trx_require_writable(&call));
  if (bytes >= TRX_BULK_BYTES) TRY_OR_CLEAN(trx_offer_checkpoint(call.store, call.field));
  trx_handle_begin_update(call.handle);
cleanup:
  return trx_end(&call, rc);
}

void trx_end_update(trexio_t* file, bool is_whole) {
  if (trx_enter() == TREXIO_SUCCESS) trx_handle_end_update(trx_handle_find(file), is_whole);
  trx_leave();
}
