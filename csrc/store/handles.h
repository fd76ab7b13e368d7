/* The handles that a process has open, their lock, and what fork and exit do to them. */
#ifndef TRX_HANDLES_H
#define TRX_HANDLES_H

#include "store.h"

/* The trexio_t* that a program holds is a number that is never reused, not an address. A call on
 * a closed file therefore finds no handle, where a pointer would reach freed memory. */
typedef struct trx_handle {
  trexio_t* ticket;
  trx_store* store;
  char mode;
  int32_t index_base;
  struct trx_handle* next;
  char name[];
} trx_handle;

/* One lock guards all files, as HDF5 may have been built without thread safety. Entering
 * fails inside another call of this thread, as from a signal handler, and while another thread ends
 * the process. Leaving follows in any case. */
trx_rc trx_enter(void);
void trx_leave(void);

/* All that follow need the lock. */
trx_rc trx_handle_open(const char* name, char mode, back_end_t back_end, trx_handle** handle);
/* Gives its own failure or else `rc`, with the name of the file before the message. */
trx_rc trx_handle_close(trx_handle* handle, trx_rc rc);
trx_handle* trx_handle_find(const trexio_t* file);

#endif
