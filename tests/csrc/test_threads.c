/* Threads on one handle, on one file and on files of their own. Meant for ThreadSanitizer. */
#include <pthread.h>

#include "check.h"
#include "store/lanes.h"
#include "support/workers.h"

#if HAS_FORK
#include <sys/wait.h>
#endif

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

enum { RECORDS = 300000, ORBITALS = 200 };

/* Large enough for the transfers that leave the lock of HDF5, and for workers. */
static void* stream_on_own_file(void* argument) {
  const job* j = argument;
  int32_t* indices = malloc(4 * RECORDS * sizeof *indices);
  double* values = malloc(RECORDS * sizeof *values);
  CHECK(indices && values);
  for (int i = 0; i < 4 * RECORDS; i++) indices[i] = (i + j->name[0]) % ORBITALS;
  for (int i = 0; i < RECORDS; i++) values[i] = i + j->name[0];
  trexio_t* f = must_open(j->name, 'w', j->back_end);
  if (j->back_end == TREXIO_HDF5) OK(trexio_set_compression(f, j->name[0] % 2));
  OK(trexio_write_mo_num(f, ORBITALS));
  OK(trexio_write_mo_2e_int_eri(f, 0, RECORDS, indices, values));
  OK(trexio_flush(f));
  memset(indices, 0, 4 * RECORDS * sizeof *indices);
  memset(values, 0, RECORDS * sizeof *values);
  OK(trexio_read_mo_2e_int_eri(f, 0, &(int64_t){RECORDS}, indices, values));
  for (int i = 0; i < 4 * RECORDS; i++) CHECK(indices[i] == (i + j->name[0]) % ORBITALS);
  for (int i = 0; i < RECORDS; i++) CHECK(values[i] == i + j->name[0]);
  OK(trexio_close(f));
  OK(trexio_remove_directory_recursive(j->name));
  free(indices);
  free(values);
  return NULL;
}

static void streams_run_side_by_side(back_end_t back_end) {
  pthread_t threads[THREADS];
  job jobs[THREADS];
  for (int i = 0; i < THREADS; i++) {
    jobs[i] = (job){NULL, back_end, {(char)('a' + i)}};
    CHECK(pthread_create(&threads[i], NULL, stream_on_own_file, &jobs[i]) == 0);
  }
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}

#if HAS_FORK
static void a_child_finds_no_lock_taken(back_end_t back_end) {
  const double values[8] = {[7] = 7};
  pthread_t threads[THREADS];
  job reading = {must_open("file", 'w', back_end), back_end, ""};
  OK(trexio_write_csf_coefficient(reading.shared, 0, 8, values));
  OK(trexio_flush(reading.shared));
  for (int i = 0; i < THREADS; i++)
    CHECK(pthread_create(&threads[i], NULL, read_until_closed, &reading) == 0);
  for (int round = 0; round < 20; round++) {
    int status;
    double value = 0;
    const pid_t child = fork();
    if (child == 0) {
      alarm(60);
      trexio_read_csf_coefficient(reading.shared, 7, &(int64_t){1}, &value);
      _exit(value != 7);
    }
    CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
  }
  OK(trexio_close(reading.shared));
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  OK(trexio_remove_directory_recursive("file"));
}
#endif

static void files_may_outnumber_the_lanes(void) {
  enum { FILES = 2 * TRX_LANE_COUNT + 1 };
  static trexio_t* files[FILES];
  for (int i = 0; i < FILES; i++) {
    char name[16];
    sprintf(name, "%d", i);
    files[i] = must_open(name, 'w', TREXIO_MEMORY);
    OK(trexio_write_mo_num(files[i], i + 1));
  }
  for (int32_t i = 0, number; i < FILES; i++) {
    OK(trexio_read_mo_num(files[i], &number));
    CHECK(number == i + 1);
    OK(trexio_close(files[i]));
    GIVES(INVALID_ARG_1, trexio_read_mo_num(files[i], &number));
  }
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
    if (!trexio_has_back_end(back_end)) continue;
    run(back_end);
    streams_run_side_by_side(back_end);
#if HAS_FORK
    a_child_finds_no_lock_taken(back_end);
#endif
  }
  files_may_outnumber_the_lanes();
  return leave_scratch();
}
