/* Threads on one handle, on one file and on files of their own. Meant for ThreadSanitizer. */
#include <pthread.h>

#include "check.h"
#include "support/workers.h"

enum { THREADS = 4, APPENDS = 200 };

typedef struct {
  trexio_t* shared;
  back_end_t back_end;
  char name[2];
} job;

static void* append_and_read(void* argument) {
  const job* j = argument;
  for (int added = 0; added < APPENDS;) {
    int64_t size;
    double value;
    OK(trexio_read_csf_coefficient_size(j->shared, &size));
    const trexio_exit_code rc =
        trexio_write_csf_coefficient(j->shared, size, 1, &(double){(double)size});
    CHECK(rc == TREXIO_SUCCESS || rc == TREXIO_CORRUPTION_ATTEMPT);
    added += rc == TREXIO_SUCCESS;
    OK(trexio_read_csf_coefficient(j->shared, size / 2, &(int64_t){1}, &value));
    CHECK(value == (double)(size / 2));
    if (added % 50 != 1) continue;
    trexio_t* own = must_open(j->name, 'u', j->back_end);
    OK(trexio_write_mo_num(own, added));
    GIVES(ATTR_MISSING, trexio_read_ao_num_64(own, &size));
    OK(trexio_close(must_open("file", 'r', j->back_end)));
    CHECK(trexio_last_error()[0] == j->name[0]);
    OK(trexio_close(own));
    OK(trexio_flush(j->shared));
  }
  return NULL;
}

static void* read_until_closed(void* argument) {
  const job* j = argument;
  double value;
  trexio_exit_code rc;
  while ((rc = trexio_read_csf_coefficient(j->shared, 7, &(int64_t){1}, &value)) ==
         TREXIO_SUCCESS) {
    CHECK(value == 7);
    usleep(10);
  }
  GIVES(INVALID_ARG_1, rc);
  return NULL;
}

static void run(back_end_t back_end) {
  pthread_t threads[THREADS];
  job jobs[THREADS];
  int64_t size;
  trexio_t* f = must_open("file", 'w', back_end);
  OK(trexio_write_csf_coefficient(f, 0, 1, &(double){0}));
  for (int i = 0; i < THREADS; i++) {
    jobs[i] = (job){f, back_end, {(char)('a' + i)}};
    CHECK(pthread_create(&threads[i], NULL, append_and_read, &jobs[i]) == 0);
  }
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  OK(trexio_read_csf_coefficient_size(f, &size));
  CHECK(size == 1 + THREADS * APPENDS);
  for (int i = 0; i < THREADS; i++)
    CHECK(pthread_create(&threads[i], NULL, read_until_closed, &jobs[i]) == 0);
  usleep(2000);
  OK(trexio_close(f));
  for (int i = 0; i < THREADS; i++) {
    pthread_join(threads[i], NULL);
    OK(trexio_remove_directory_recursive(jobs[i].name));
  }
  OK(trexio_remove_directory_recursive("file"));
}

enum { TASKS = 1000, WORKERS = 4 };

static trx_rc add_index(void* sums, int64_t index, int worker) {
  ((int64_t*)sums)[worker] += index;
  return index < TASKS ? TREXIO_SUCCESS : trx_fail(TREXIO_INVALID_NUM, "one too many");
}

static void workers_run_each_task_once(void) {
  int64_t sums[WORKERS] = {0};
  OK(trx_run_tasks(TASKS, WORKERS, add_index, sums));
  CHECK(sums[0] + sums[1] + sums[2] + sums[3] == TASKS * (TASKS - 1) / 2);
  GIVES(INVALID_NUM, trx_run_tasks(TASKS + 1, WORKERS, add_index, sums));
  CHECK(strcmp(trexio_last_error(), "one too many") == 0);
  setenv("OMP_NUM_THREADS", "3,2", 1);
  CHECK(trx_thread_count() == 3);
}

int main(void) {
  workers_run_each_task_once();
  enter_scratch();
  for (back_end_t back_end = 0; back_end <= TREXIO_MEMORY; back_end++) {
    if (trexio_has_back_end(back_end)) run(back_end);
  }
  return leave_scratch();
}
