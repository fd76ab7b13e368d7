/* The handles that a process has open. */
#ifndef TRX_HANDLES_H
#define TRX_HANDLES_H

#include "lanes.h"
#include "store.h"

/* The trexio_t* that a program holds is a number that is never reused, not an address. A call on
 * a closed file therefore finds no handle, where a pointer would reach freed memory. The number
 * tells the lane, so that a call takes no lock but that. */
typedef struct trx_handle {
  trexio_t* ticket;
  trx_store* store;
  char mode;
  int32_t index_base;
  struct trx_handle* next;
  char name[];
} trx_handle;

#define TRX_TICKET_STEP 16 /* so that it looks like an aligned address */

static inline int trx_lane_of(const trexio_t* file) {
  return (int)((uintptr_t)file / TRX_TICKET_STEP % TRX_LANE_COUNT);
}

/* These need trx_enter, and lock the lane themselves. Closing gives its own failure or else `rc`,
 * with the name of the file before the message. */
trx_rc trx_handle_open(const char* name, char mode, back_end_t back_end, trx_handle** handle);
trx_rc trx_handle_open_source(const char* name, const trx_source* source, trx_handle** handle);
trx_rc trx_handle_open_to_salvage(const char* name, trx_handle** handle);
trx_rc trx_handle_close(trx_handle* handle, trx_rc rc);

/* These need the lane. A handle that is withdrawn is found no more, and waits to be closed. */
trx_handle* trx_handle_find(const trexio_t* file);
void trx_handle_withdraw(const trx_handle* handle);

#endif
