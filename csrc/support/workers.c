#include "workers.h"

#include <pthread.h>
#include <stdlib.h>

#include "process.h"

#define MOST_THREADS 256

/* Of a list such as "4,2", the first number is for the outermost level. */
int trx_thread_count(void) {
  const char* setting = getenv("OMP_NUM_THREADS");
  long count = setting ? strtol(setting, NULL, 10) : 0;
  if (count < 1) count = trx_usable_processors();
  return (int)TRX_MIN(TRX_MAX(count, 1), MOST_THREADS);
}

typedef struct {
  trx_task* task;
  void* context;
  pthread_mutex_t lock; /* guards all that follows */
  int64_t next, count;
  int workers;
  trx_rc rc;
  int number;
  char* message;
} job;

static void* work(void* shared) {
  job* all = shared;
  pthread_mutex_lock(&all->lock);
  const int worker = all->workers++;
  while (all->rc == TREXIO_SUCCESS && all->next < all->count) {
    const int64_t index = all->next++;
    pthread_mutex_unlock(&all->lock);
    const trx_rc rc = all->task(all->context, index, worker);
    pthread_mutex_lock(&all->lock);
    if (rc == TREXIO_SUCCESS || all->rc != TREXIO_SUCCESS) continue;
    all->rc = rc;
    all->number = trexio_last_errno();
    all->message = trx_format("%s", trexio_last_error());
  }
  pthread_mutex_unlock(&all->lock);
  return NULL;
}

trx_rc trx_run_tasks(int64_t count, int threads, trx_task* task, void* context) {
  pthread_t helpers[MOST_THREADS];
  job all = {.task = task, .context = context, .count = count};
  const int wanted = (int)TRX_MIN(TRX_MIN(threads, MOST_THREADS), count) - 1;
  if (pthread_mutex_init(&all.lock, NULL) != 0) return trx_no_memory();
  /* A thread that cannot be had only makes the work slower. */
  int started = wanted > 0 ? trx_start_threads(helpers, wanted, work, &all) : 0;
  work(&all);
  while (started > 0) pthread_join(helpers[--started], NULL);
  pthread_mutex_destroy(&all.lock);
  if (all.rc != TREXIO_SUCCESS)
    trx_repeat_error(all.number, all.message ? all.message : trexio_string_of_error(all.rc));
  free(all.message);
  return all.rc;
}
