#include "api/call.h"
/* storage_facts.h has no includes of its own, because cffi reads it too. */
#include "storage_facts.h"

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

static trx_rc is_protected(const trx_call* call) {
  const trx_backend* backend = call->store->backend;
  bool answer = false;
  TRY(trx_require_stored(call->store, call->entry));
  /* A count that follows from a stream or an array is as safe as the version, which is stored. */
  const trx_field* stored =
      call->entry->is_implied ? &trx_fields[TRX_metadata_package_version] : call->entry->stored;
  if (backend->is_protected) TRY(backend->is_protected(call->store->state, stored, &answer));
  return answer ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
}

trexio_exit_code field_is_protected(trexio_t* file, const char* name) {
  trx_call call;
  const trx_rc rc = trx_begin_field(&call, file, trx_by_argument(name), TRX_ANY_KIND);
  return trx_end(&call, rc ? rc : is_protected(&call));
}
