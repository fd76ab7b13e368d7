#include "changes.h"

#include <stdlib.h>

#include "support/process.h"

static trx_rc sync_name(const trx_store* store) {
  char* folder = trx_folder_of(store->place.name);
  const trx_rc rc = folder ? trx_sync_path(folder) : trx_no_memory();
  free(folder);
  return rc;
}

/* A system may report a failed sync only once, so there is no second try. */
trx_rc trx_settle(trx_store* store) {
  if (store->is_settled || !store->place.waits) return TREXIO_SUCCESS;
  TRY(trx_fail_store_if(store, store->backend->sync(store->state)));
  TRY(trx_fail_store_if(store, sync_name(store)));
  store->is_settled = true;
  return TREXIO_SUCCESS;
}

trx_rc trx_fail_store_if(trx_store* store, trx_rc rc) {
  if (rc == TREXIO_SUCCESS || store->has_failed || store->back_end == TREXIO_MEMORY) return rc;
  store->has_failed = true;
  store->failure_errno = trexio_last_errno();
  return rc;
}

/* The time of a file is too coarse for a parent that writes at once; that one counts its changes.
 */
void trx_watch_fork(trx_store* store) {
  trx_fork_watch* fork = &store->fork;
  if (store->is_inherited || store->place.fd < 0) return;
  if (!fork->changes) fork->changes = trx_share_counter();
  if (fork->changes) fork->changes_then = *fork->changes;
  trx_examine_open(store->place.fd, &fork->status_then);
}

trx_rc trx_require_unchanged(const trx_store* store) {
  const trx_fork_watch* fork = &store->fork;
  trx_status now;
  if (fork->changes && *fork->changes == fork->changes_then &&
      trx_examine_open(store->place.fd, &now) && now.size == fork->status_then.size &&
      now.modified == fork->status_then.modified)
    return TREXIO_SUCCESS;
  return trx_fail(TREXIO_LOCK_ERROR,
                  "the parent process opened the file, and it has changed since the fork; open it "
                  "again once its writer has closed it");
}
