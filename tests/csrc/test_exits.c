/* Programs that end without closing, fork, or call us from a signal handler. */
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "check.h"
#include "support/process.h"

static void in_child(void (*body)(back_end_t), back_end_t back_end) {
  int status;
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    body(back_end);
    exit(0);
  }
  CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static int64_t records_in_file(back_end_t back_end) {
  int64_t size = 0;
  trexio_t* f = must_open("file", 'r', back_end);
  OK(trexio_read_csf_coefficient_size(f, &size));
  OK(trexio_close(f));
  return size;
}

static void never_close(back_end_t back_end) {
  must_open("other", 'w', TREXIO_MEMORY);
  OK(trexio_write_csf_coefficient(must_open("file", 'w', back_end), 0, 1, &(double){1}));
}

static trexio_t* inherited;

static void use_inherited(back_end_t back_end) {
  trexio_exit_code rc;
  OK(trexio_read_csf_coefficient(inherited, 1, &(int64_t){1}, &(double){0}));
  GIVES(LOCK_ERROR, trexio_write_mo_num(inherited, 1));
  CHECK(!trexio_open("file", 'r', back_end, &rc) && rc == TREXIO_LOCK_ERROR);
}

static void close_inherited(back_end_t back_end) {
  OK(trexio_close(inherited));
  CHECK(!trexio_open("file", 'r', back_end, NULL));
}

static void fork_and_die(back_end_t back_end) {
  inherited = must_open("file", 'w', back_end);
  OK(trexio_write_csf_coefficient(inherited, 1, 1, &(double){2}));
  OK(trexio_write_ao_num(inherited, 1));
  in_child(use_inherited, back_end);
  in_child(close_inherited, back_end);
  _exit(0);
}

static void exit_now(int number) { exit(number != SIGXFSZ); }

/* The limit on file size raises the signal from inside a write of the library. */
static void exit_inside_a_call(back_end_t back_end) {
  static double many[1000000];
  trexio_t* f = must_open("file", 'w', back_end);
  signal(SIGXFSZ, exit_now);
  CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 21, 1 << 21}) == 0);
  trexio_write_csf_coefficient(f, 1, COUNT(many), many);
  _exit(1);
}

static trexio_t* interrupted;
static volatile sig_atomic_t refusals;

static void close_now(int number) {
  (void)number;
  refusals += trexio_close(interrupted) == TREXIO_LOCK_ERROR;
  refusals += trexio_flush(interrupted) == TREXIO_LOCK_ERROR;
  refusals += strstr(trexio_last_error(), "signal handler") != NULL;
  struct rlimit limit;
  getrlimit(RLIMIT_FSIZE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_FSIZE, &limit);
}

static void close_inside_a_call(back_end_t back_end) {
  static double many[1000000];
  struct rlimit limit;
  interrupted = must_open("file", 'w', back_end);
  signal(SIGXFSZ, close_now);
  CHECK(getrlimit(RLIMIT_FSIZE, &limit) == 0);
  limit.rlim_cur = 1 << 21;
  CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
  GIVES(FILE_ERROR, trexio_write_csf_coefficient(interrupted, 1, COUNT(many), many));
  CHECK(refusals == 3 && strstr(trexio_last_error(), "too large"));
  OK(trexio_set_one_based(interrupted)); /* the handle is still there */
}

/* As when a handler on another thread calls exit, while this one is about to commit. */
static void flush_after_disowning(back_end_t back_end) {
  trexio_t* f = must_open("file", 'w', back_end);
  OK(trexio_write_csf_coefficient(f, 1, 1, &(double){2}));
  trx_disown_files();
  GIVES(FILE_ERROR, trexio_flush(f));
}

static void write_late(void) { OK(trexio_write_csf_coefficient(interrupted, 1, 1, &(double){2})); }

/* This handler runs after ours and HDF5's. */
static void write_in_an_exit_handler(back_end_t back_end) {
  atexit(write_late);
  interrupted = must_open("file", 'w', back_end);
}

enum { STEP = 40000 };

static void* append_forever(void* file) {
  static int32_t indices[STEP][4];
  static double values[STEP];
  for (int64_t size = 0;; size += STEP) {
    for (int i = 0; i < STEP; i++) values[i] = (double)(size + i);
    if (trexio_write_mo_2e_int_eri(file, size, STEP, indices[0], values)) return NULL;
  }
}

static useconds_t delay;

static void return_while_appending(back_end_t back_end) {
  pthread_t thread;
  trexio_t* f = must_open("busy", 'w', back_end);
  OK(trexio_write_mo_num(f, 1));
  CHECK(pthread_create(&thread, NULL, append_forever, f) == 0 && pthread_detach(thread) == 0);
  while (trexio_has_mo_2e_int_eri(f) != TREXIO_SUCCESS) usleep(100);
  usleep(delay);
}

static void only_whole_appends_are_saved(back_end_t back_end) {
  for (delay = 0; delay < 2000; delay += 100) {
    int64_t size;
    double last;
    int32_t was_interrupted;
    in_child(return_while_appending, back_end);
    OK(trexio_recover("busy", &was_interrupted));
    trexio_t* f = must_open("busy", 'r', back_end);
    OK(trexio_read_mo_2e_int_eri_size(f, &size));
    OK(trexio_read_mo_2e_int_eri(f, size - 1, &(int64_t){1}, (int32_t[4]){0}, &last));
    CHECK(size % STEP == 0 && last == (double)(size - 1) && !was_interrupted);
    OK(trexio_close(f));
    OK(trexio_remove_directory_recursive("busy"));
  }
}

static void try_endings(back_end_t back_end) {
  void (*const bodies[])(back_end_t) = {never_close, fork_and_die, exit_inside_a_call,
                                        close_inside_a_call};
  /* The last two are faults of the host, which a sanitizer rightly reports. */
  for (size_t i = 0; i < COUNT(bodies) - 2 * IS_SANITIZED; i++) {
    in_child(bodies[i], back_end);
    CHECK(records_in_file(back_end) == 1);
  }
  if (back_end == TREXIO_HDF5) in_child(flush_after_disowning, back_end);
  only_whole_appends_are_saved(back_end);
  OK(trexio_remove_directory_recursive("file"));
}

/* It comes first, while this process has set no exit handler that a child would inherit. */
static void try_late_writes(back_end_t back_end) {
  in_child(never_close, back_end);
  in_child(write_in_an_exit_handler, back_end);
  CHECK(records_in_file(back_end) == 2);
  OK(trexio_remove_directory_recursive("file"));
}

int main(void) {
  enter_scratch();
  for (back_end_t back_end = TREXIO_HDF5; back_end <= TREXIO_TEXT; back_end++) {
    if (trexio_has_back_end(back_end)) in_child(try_late_writes, back_end);
  }
  for (back_end_t back_end = TREXIO_HDF5; back_end <= TREXIO_TEXT; back_end++) {
    if (trexio_has_back_end(back_end)) try_endings(back_end);
  }
  return leave_scratch();
}
