/* An open file. All the handles that a process has on one file share one store. */
#ifndef TRX_STORE_H
#define TRX_STORE_H

#include "state.h"

/* The store that this process has open at a path, or NULL. */
trx_store* trx_store_find(const char* path, back_end_t back_end);

/* Counts one more user of the store that was found, or opens one if that is NULL. */
trx_rc trx_store_acquire(const char* path, back_end_t back_end, bool writable, trx_store** store);
/* A store of its own, with one reader. */
trx_rc trx_store_of_source(const char* name, const trx_source* source, trx_store** store);
/* The same, and it reads what it can of a damaged file: see trx_overlook. */
trx_rc trx_store_to_salvage(const char* path, trx_store** store);
trx_rc trx_store_release(trx_store* store, bool writable);

void trx_stores_close_down(void);
void trx_stores_watch_fork(void);
void trx_stores_mark_inherited(void);

#endif
