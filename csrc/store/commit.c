#include "commit.h"

#include <string.h>

#include "changes.h"
#include "stream.h"

static trx_rc commit_changes(trx_store* store, trx_occasion occasion) {
  const trx_backend* backend = store->backend;
  TRY(trx_begin_change(store));
  for (trx_entry* entry = store->entries; entry; entry = entry->next) {
    if (entry->stream) TRY(trx_stream_drain(store, entry));
  }
  if (occasion == TRX_CLOSE && backend->rest) TRY(backend->rest(store->state));
  const trx_rc rc = backend->commit(store->state);
  if (rc != TREXIO_SUCCESS) return store->place.is_in_doubt ? trx_fail_store_if(store, rc) : rc;
  store->transaction = (trx_transaction){0};
  return TREXIO_SUCCESS;
}

trx_rc trx_commit(trx_store* store, trx_occasion occasion) {
  if (!store->place.is_writable || store->is_inherited) return TREXIO_SUCCESS;
  TRY(trx_require_usable(store));
  /* A file system may tell of a failed write only when it is synced, which must not be too late. */
  if (occasion == TRX_FLUSH) store->place.waits = store->policy != TRX_SYNC_NEVER;
  if (store->transaction.is_changed) TRY(commit_changes(store, occasion));
  if (occasion == TRX_CHECKPOINT) return TREXIO_SUCCESS;
  store->place.waits = store->policy != TRX_SYNC_NEVER; /* it holds saved data now */
  return occasion == TRX_FLUSH ? trx_settle(store) : TREXIO_SUCCESS;
}

/* One is enough for a group: on text, each would write the group's earlier arrays again. */
trx_rc trx_offer_checkpoint(trx_store* store, const trx_field* field) {
  const bool is_same_group =
      store->last_bulk_group && strcmp(store->last_bulk_group, field->group) == 0;
  if (store->is_in_update) return TREXIO_SUCCESS;
  store->last_bulk_group = field->group;
  if (is_same_group || !store->transaction.has_new_fields || store->transaction.has_replaced)
    return TREXIO_SUCCESS;
  return trx_commit(store, TRX_CHECKPOINT);
}
