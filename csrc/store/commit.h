/* When a store commits. Nothing else does, and it does so only between the changes of two calls. */
#ifndef TRX_COMMIT_H
#define TRX_COMMIT_H

#include "changes.h"

typedef enum {
  TRX_CHECKPOINT, /* nobody asked, and nothing is promised */
  TRX_FLUSH,
  TRX_CLOSE,
} trx_occasion;

trx_rc trx_commit(trx_store* store, trx_occasion occasion);

/* A write of this size is the likely one to fill a disk, and should not take earlier fields with
 * it. So a call that is about to make one offers a checkpoint, before it changes anything. */
#define TRX_BULK_BYTES (256 * TRX_KIB)
trx_rc trx_offer_checkpoint(trx_store* store, const trx_field* field);

/* Ends a call that was to change the file, and returns its exit code. What was replaced must not be
 * saved without what was meant to go with it. */
static inline trx_rc trx_end_change(trx_store* store, trx_rc rc) {
  const bool has_failed = rc == TREXIO_FILE_ERROR || rc == TREXIO_ALLOCATION_FAILED;
  store->is_in_change = false;
  return has_failed && store->transaction.has_replaced ? trx_fail_store_if(store, rc) : rc;
}

#endif
