#include "changes.h"

#include <errno.h>
#include <stdlib.h>

#include "support/process.h"

/* A folder that we may not read cannot be synced, which is no reason to fail. */
static trx_rc sync_name(const trx_store* store) {
  char* path = trx_folder_of(store->place.name);
  if (!path) return trx_no_memory();
  const int folder = trx_open_at(AT_FDCWD, path, O_RDONLY | O_DIRECTORY);
  const trx_rc rc = folder < 0 || trx_sync(folder)
                        ? TREXIO_SUCCESS
                        : trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot sync %s", path);
  if (folder >= 0) trx_close(folder);
  free(path);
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

trx_rc trx_begin_change(trx_store* store) {
  TRY(trx_settle(store));
  if (store->fork.changes) ++*store->fork.changes;
  store->transaction.is_changed = true;
  return TREXIO_SUCCESS;
}

void trx_store_fail(trx_store* store, const char* failure, int number) {
  if (store->failure || store->back_end == TREXIO_MEMORY) return;
  store->failure = failure;
  store->failure_errno = number;
}

trx_rc trx_fail_store_if(trx_store* store, trx_rc rc) {
  if (rc != TREXIO_SUCCESS) trx_store_fail(store, "a write failed", trexio_last_errno());
  return rc;
}

trx_rc trx_require_usable(const trx_store* store) {
  if (!store->state)
    return trx_fail(TREXIO_FILE_ERROR, "lost when another handle changed its mode; open it again");
  if (!store->failure) return TREXIO_SUCCESS;
  return trx_fail_errno(TREXIO_FILE_ERROR, store->failure_errno,
                        "%s, so the file stays as it was last saved", store->failure);
}

/* The time of a file is too coarse for a parent that writes at once; that one counts its changes.
 */
void trx_watch_fork(trx_store* store) {
  trx_fork_watch* fork = &store->fork;
  if (store->is_inherited || store->back_end == TREXIO_MEMORY) return;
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
