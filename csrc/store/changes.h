/* What a store notes as it changes, and when it can no longer be used. */
#ifndef TRX_CHANGES_H
#define TRX_CHANGES_H

#include "state.h"

/* Waits, if it has to, until the device has the file as last committed, and its name. */
trx_rc trx_settle(trx_store* store);

/* Comes before every change. */
static inline trx_rc trx_begin_change(trx_store* store) {
  if (store->place.waits && !store->is_settled) TRY(trx_settle(store));
  if (store->fork.changes) ++*store->fork.changes;
  store->transaction.is_changed = true;
  return TREXIO_SUCCESS;
}

/* If rc is a failure, the store refuses all calls from now on, and commits nothing. In memory this
 * has no effect. Returns rc. */
trx_rc trx_fail_store_if(trx_store* store, trx_rc rc);

static inline trx_rc trx_require_usable(const trx_store* store) {
  if (!store->state)
    return trx_fail(TREXIO_FILE_ERROR, "lost when another handle changed its mode; open it again");
  return store->has_failed ? trx_earlier_write_failed(&store->place, store->failure_errno)
                           : TREXIO_SUCCESS;
}

/* Comes before a fork. In the child, the second fails once the file has changed. */
void trx_watch_fork(trx_store* store);
trx_rc trx_require_unchanged(const trx_store* store);

#endif
