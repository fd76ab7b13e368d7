/* Which thread may work on which store, and what fork and exit do to that.
 *
 * Each store is in a lane, whose lock serves the calls on it. Stores share a lane only when there
 * are more stores than lanes. One more lock, which comes first, serves opening and closing. */
#ifndef TRX_LANES_H
#define TRX_LANES_H

#include "support/error.h"

#define TRX_LANE_COUNT 1024

/* For opening and closing. Entering fails inside another call of this thread, as from a signal
 * handler, and while another thread ends the process. Leaving follows in any case. */
trx_rc trx_enter(void);
void trx_leave(void);

/* The same for a call on a store. */
trx_rc trx_enter_lane(int lane);
void trx_leave_lane(int lane);

/* A fork does these by itself. A host whose callbacks need a lock that it holds while it forks, as
 * Python does, halts us before it takes that lock. */
void trx_halt_for_fork(void);
void trx_resume_after_fork(void);

/* All that follow need trx_enter. */
void trx_lock_lane(int lane);
void trx_unlock_lane(int lane);

/* A lane counts the handles in it, while it is locked. A new store gets the emptiest. */
void trx_count_in_lane(int lane, int change);
int trx_emptiest_lane(void);

/* Has the stores saved at exit, and told of a fork. */
trx_rc trx_watch_process(back_end_t back_end);

#endif
