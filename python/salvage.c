#include <string.h>

#include "api/call.h"
/* salvage.h has no includes of its own, because cffi reads it too. */
#include "salvage.h"

trexio_exit_code salvage_open(const char* name, trexio_t** file) {
  trx_handle* handle = NULL;
  trx_rc rc = trx_enter();
  if (rc == TREXIO_SUCCESS) rc = trx_handle_open_to_salvage(name, &handle);
  if (handle) *file = handle->ticket;
  trx_leave();
  return rc;
}

trexio_exit_code salvage_overlooked(trexio_t* file, char* buffer, int64_t* size) {
  trx_call call;
  const trx_rc rc = trx_begin(&call, file);
  return trx_end(&call, rc ? rc : trx_hand_over(&call.store->overlooked, buffer, size));
}

static trx_rc list_possible_names(trx_store* store, trx_buffer* names) {
  const trx_rc explored = trx_explore(store);
  if (explored == TREXIO_ALLOCATION_FAILED) return explored;
  for (trx_entry* entry = store->entries; entry; entry = entry->next) {
    if (trx_probe(store, entry) != TREXIO_SUCCESS || entry->stored)
      TRY(trx_pack(names, entry->field->name, strlen(entry->field->name)));
  }
  return TREXIO_SUCCESS;
}

trexio_exit_code salvage_field_list(trexio_t* file, char* buffer, int64_t* size) {
  trx_call call;
  trx_buffer names = {0};
  trx_rc rc;
  TRY_OR_CLEAN(trx_begin(&call, file));
  TRY_OR_CLEAN(list_possible_names(call.store, &names));
  rc = trx_hand_over(&names, buffer, size);
cleanup:
  trx_release(&names);
  return trx_end(&call, rc);
}
