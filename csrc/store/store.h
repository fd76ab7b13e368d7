/* An open file. All the handles that a process has on one file share one store. */
#ifndef TRX_STORE_H
#define TRX_STORE_H

#include "state.h"

/* Finds or opens the store, and counts one more user. */
trx_rc trx_store_acquire(const char* path, back_end_t back_end, bool writable, trx_store** store);
trx_rc trx_store_release(trx_store* store, bool writable);

/* The store that this process has open at a path, or NULL. */
trx_store* trx_store_find(const char* path, back_end_t back_end);
trx_rc trx_store_save(trx_store* store, bool sync);

void trx_stores_save_all(void);
void trx_stores_mark_inherited(void);

#endif
