/* The little that the C tests need. Each program runs in a folder of its own. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "trexio.h"

#define CHECK(condition) check_that((condition), __FILE__, __LINE__, #condition)
#define GIVES(code, call) check_code(TREXIO_##code, (call), __FILE__, __LINE__)
#define OK(call) GIVES(SUCCESS, call)
#define SAME(found, type, ...) \
  CHECK(memcmp(found, (type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__})) == 0)
#define COUNT(array) (sizeof(array) / sizeof *(array))

static inline void check_that(bool holds, const char* file, int line, const char* text) {
  if (holds) return;
  fprintf(stderr, "%s:%d: not true: %s (last error: %s)\n", file, line, text, trexio_last_error());
  exit(1);
}

static inline void check_code(trexio_exit_code wanted, trexio_exit_code found, const char* file,
                              int line) {
  if (found != wanted) check_that(false, file, line, trexio_string_of_error(found));
}

#ifdef _WIN32
#define mkdir(name, mode) mkdir(name)
#define mkdtemp(name) (_mktemp(name) && mkdir(name, 0700) == 0)
#define setenv(name, value, replaces) _putenv_s(name, value)
#endif

static char scratch_folder[] = "trexio-test-XXXXXX";

static inline void enter_scratch(void) {
  CHECK(mkdtemp(scratch_folder) && chdir(scratch_folder) == 0);
}

static inline int leave_scratch(void) {
  CHECK(chdir("..") == 0);
  return trexio_remove_directory_recursive(scratch_folder);
}

static inline trexio_t* must_open(const char* name, char mode, back_end_t back_end) {
  trexio_t* file = trexio_open(name, mode, back_end, NULL);
  CHECK(file != NULL);
  return file;
}

#endif
