/* Threads for one large call. They start with it and end before it returns, so that none is alive
 * at a fork, and they take no signal. */
#ifndef TRX_WORKERS_H
#define TRX_WORKERS_H

#include "error.h"

/* As OMP_NUM_THREADS says; else the processors that this process may use. */
int trx_thread_count(void);

/* `worker` is below the number of threads, and no two tasks run with the same one at a time. */
typedef trx_rc trx_task(void* context, int64_t index, int worker);

/* Runs the tasks from 0 to count - 1, on this thread and on up to threads - 1 others. After a
 * failure no more are begun, and its code and message become the caller's. */
trx_rc trx_run_tasks(int64_t count, int threads, trx_task* task, void* context);

#endif
