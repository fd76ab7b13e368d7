/* Programs that end without closing, fork, or call exit from a signal handler. */
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "check.h"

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

int main(void) {
  enter_scratch();
  for (back_end_t back_end = TREXIO_HDF5; back_end <= TREXIO_TEXT; back_end++) {
    if (!trexio_has_back_end(back_end)) continue;
    void (*const bodies[])(back_end_t) = {never_close, fork_and_die, exit_inside_a_call};
    /* The last is a fault of the host, which a sanitizer rightly reports. */
    for (size_t i = 0; i < COUNT(bodies) - IS_SANITIZED; i++) {
      in_child(bodies[i], back_end);
      CHECK(records_in_file(back_end) == 1);
    }
    OK(trexio_remove_directory_recursive("file"));
  }
  return leave_scratch();
}
