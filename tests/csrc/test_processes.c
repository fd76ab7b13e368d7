/* What one process does to another's files, on every system. It links the shared library. */
#include <pthread.h>

#include "check.h"
#include "child.h"

static int code_of_opening(child_arguments given) {
  trexio_exit_code rc;
  trexio_t* f = trexio_open("file", (char)given.option, (back_end_t)given.back_end, &rc);
  return f ? trexio_close(f) : rc;
}

static trexio_exit_code another_opens(char mode, back_end_t back_end) {
  return run_child(code_of_opening, (child_arguments){.back_end = back_end, .option = mode});
}

static void one_writer_or_many_readers(back_end_t back_end) {
  trexio_t* writer = must_open("file", 'w', back_end);
  GIVES(LOCK_ERROR, another_opens('r', back_end));
  GIVES(LOCK_ERROR, another_opens('w', back_end));
  trexio_t* reader = must_open("file", 'r', back_end);
  OK(trexio_close(writer));
  OK(another_opens('r', back_end));
  GIVES(LOCK_ERROR, another_opens('w', back_end));
  OK(trexio_close(reader));
  OK(another_opens('w', back_end));
}

static int die_after_a_flush(child_arguments given) {
  static double many[300000];
  trexio_t* f = must_open("file", 'u', (back_end_t)given.back_end);
  OK(trexio_write_nucleus_repulsion(f, 1));
  OK(trexio_write_csf_coefficient(f, 0, 1, &(double){1}));
  OK(trexio_flush(f));
  OK(trexio_write_nucleus_repulsion(f, 2));
  OK(trexio_write_csf_coefficient(f, 1, COUNT(many), many));
  die();
  return 0;
}

static void a_kill_leaves_the_last_flush(back_end_t back_end) {
  CHECK(run_child(die_after_a_flush, (child_arguments){.back_end = back_end}) == KILLED);
  for (int pass = 0; pass < 2; pass++) {
    int32_t was_interrupted;
    int64_t size;
    double repulsion;
    trexio_t* f = must_open("file", 'r', back_end);
    OK(trexio_read_nucleus_repulsion(f, &repulsion));
    OK(trexio_read_csf_coefficient_size(f, &size));
    OK(trexio_close(f));
    CHECK(repulsion == 1 && size == 1);
    OK(trexio_recover("file", &was_interrupted));
    CHECK(back_end != TREXIO_TEXT || was_interrupted == (pass == 0));
  }
}

enum { STEP = 40000 };

static void* append_forever(void* file) {
  static double values[STEP];
  for (int64_t size = 0;; size += STEP) {
    for (int i = 0; i < STEP; i++) values[i] = (double)(size + i);
    if (trexio_write_csf_coefficient(file, size, STEP, values)) return NULL;
  }
}

static int exit_while_appending(child_arguments given) {
  pthread_t thread;
  trexio_t* f = must_open("file", 'w', (back_end_t)given.back_end);
  CHECK(pthread_create(&thread, NULL, append_forever, f) == 0 && pthread_detach(thread) == 0);
  while (trexio_has_csf_coefficient(f) != TREXIO_SUCCESS) usleep(1000);
  usleep(2000);
  return 0;
}

static void an_exit_saves_whole_calls(back_end_t back_end) {
  int64_t size;
  double last;
  CHECK(run_child(exit_while_appending, (child_arguments){.back_end = back_end}) == 0);
  trexio_t* f = must_open("file", 'r', back_end);
  OK(trexio_read_csf_coefficient_size(f, &size));
  OK(trexio_read_csf_coefficient(f, size - 1, &(int64_t){1}, &last));
  CHECK(size % STEP == 0 && last == (double)(size - 1));
  OK(trexio_close(f));
}

int main(int count, char** words) {
  void (*const cases[])(back_end_t) = {one_writer_or_many_readers, a_kill_leaves_the_last_flush,
                                       an_exit_saves_whole_calls};
  play_role_if_child(count, words);
  enter_scratch();
  for (back_end_t back_end = TREXIO_HDF5; back_end <= TREXIO_TEXT; back_end++) {
    for (size_t i = 0; trexio_has_back_end(back_end) && i < COUNT(cases); i++) {
      cases[i](back_end);
      OK(trexio_remove_directory_recursive("file"));
    }
  }
  return leave_scratch();
}
