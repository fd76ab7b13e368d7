/* Text calls large enough for threads give the same bytes, values and errors with any number. */
#include <errno.h>

#include "check.h"
#include "child.h"

enum { SIDE = 360, RECORDS = SIDE * SIDE, FIRST = 7, WIDTH = 4 * 6 + 25 };

#define STREAM "file/mo_2e_int_eri.txt"

static int32_t indices[RECORDS][4], found_indices[RECORDS][4];
static double values[RECORDS], found[RECORDS];
static char expected[RECORDS * WIDTH + 1], text[RECORDS * WIDTH + 1];

static trexio_exit_code write_rest(trexio_t* f) {
  return trexio_write_mo_2e_int_eri(f, FIRST, RECORDS - FIRST, indices[FIRST], values + FIRST);
}

static trexio_t* begin_file(void) {
  trexio_t* f = must_open("file", 'w', TREXIO_TEXT);
  OK(trexio_write_mo_num(f, SIDE));
  OK(trexio_write_mo_2e_int_eri(f, 0, FIRST, indices[0], values));
  OK(trexio_flush(f));
  return f;
}

static size_t load(const char* name) {
  FILE* file = fopen(name, "rb");
  CHECK(file != NULL);
  const size_t size = fread(text, 1, sizeof text - 1, file);
  text[size] = '\0';
  fclose(file);
  return size;
}

static void overwrite(const char* name, long offset, const char* bytes, size_t size) {
  FILE* file = fopen(name, "r+b");
  CHECK(file && fseek(file, offset, SEEK_SET) == 0 && fwrite(bytes, 1, size, file) == size);
  CHECK(fclose(file) == 0);
}

/* The message is NULL if the records are to be as written. */
static void read_stream(const char* message) {
  trexio_t* f = must_open("file", 'r', TREXIO_TEXT);
  memset(found, 0, sizeof found);
  memset(found_indices, 0, sizeof found_indices);
  const trexio_exit_code rc =
      trexio_read_mo_2e_int_eri(f, 0, &(int64_t){RECORDS}, found_indices[0], found);
  if (message) CHECK(rc == TREXIO_FILE_ERROR && strstr(trexio_last_error(), message));
  else
    CHECK(!rc && !memcmp(found, values, sizeof values) &&
          !memcmp(found_indices, indices, sizeof indices));
  OK(trexio_close(f));
}

static void stream(void) {
  char loose[WIDTH + 1];
  trexio_t* f = begin_file();
  OK(write_rest(f));
  OK(trexio_close(f));
  CHECK(load(STREAM) == RECORDS * WIDTH && strcmp(text, expected) == 0);
  read_stream(NULL);

  const int32_t* tuple = indices[70000];
  const int length =
      sprintf(loose, "%d %d %d %d %.16e", tuple[0], tuple[1], tuple[2], tuple[3], values[70000]);
  memset(loose + length, ' ', (size_t)(WIDTH - length));
  overwrite(STREAM, 70000 * WIDTH, loose, WIDTH - 1);
  read_stream(NULL);

  overwrite(STREAM, (RECORDS - 1) * WIDTH + 40, "x", 1);
  read_stream("line 129600: expected 4 indices and a number");
  overwrite(STREAM, 10700 * WIDTH + 2, "", 1);
  read_stream("line 10701: a NUL byte");
  overwrite(STREAM, 10690 * WIDTH + 5, "x", 1);
  read_stream("line 10691: expected 4 indices and a number");
}

static void matrix(void) {
  char message[64];
  trexio_t* f = must_open("file", 'w', TREXIO_TEXT);
  OK(trexio_write_mo_num(f, SIDE));
  OK(trexio_write_rdm_1e(f, values));
  OK(trexio_close(f));
  load("file/rdm.txt");
  const char* body = strstr(text, "\nrdm_1e\n") + strlen("\nrdm_1e\n");
  int line = 1;
  for (const char* c = text; c < body; c++) line += *c == '\n';
  for (int i = 0; i < RECORDS; i++) CHECK(!memcmp(body + 25 * i, expected + WIDTH * i + 24, 25));
  f = must_open("file", 'r', TREXIO_TEXT);
  OK(trexio_read_rdm_1e(f, memset(found, 0, sizeof found)));
  CHECK(!memcmp(found, values, sizeof values));
  OK(trexio_close(f));

  overwrite("file/rdm.txt", body - text + 25 * 90000 + 10, "x", 1);
  overwrite("file/rdm.txt", body - text + 25 * 20000 + 10, "x", 1);
  f = must_open("file", 'r', TREXIO_TEXT);
  GIVES(FILE_ERROR, trexio_read_rdm_1e(f, found));
  sprintf(message, "line %d: expected a number for rdm_1e", line + 20000);
  CHECK(strstr(trexio_last_error(), message) != NULL);
  OK(trexio_close(f));
}

static int64_t room = INT64_MAX;

bool __real_trx_write_at(int fd, const void* bytes, size_t size, int64_t at);
bool __wrap_trx_write_at(int fd, const void* bytes, size_t size, int64_t at) {
  if (at < room) return __real_trx_write_at(fd, bytes, size, at);
  errno = ENOSPC;
  return false;
}

/* The cause reaches the caller from whichever thread met it, and the call can be made again. */
static void failed_write(void) {
  trexio_t* f = begin_file();
  room = RECORDS * WIDTH / 2;
  GIVES(FILE_ERROR, write_rest(f));
  CHECK(trexio_last_errno() == ENOSPC && load(STREAM) == FIRST * WIDTH);
  room = INT64_MAX;
  OK(write_rest(f));
  OK(trexio_close(f));
  read_stream(NULL);
}

static int write_rest_and_die(child_arguments unused) {
  (void)unused;
  OK(write_rest(must_open("file", 'w', TREXIO_TEXT)));
  die();
  return 0;
}

/* A kill may come when a later piece is written and an earlier one is not. Without its .size file,
 * the saved stream has to be counted up to that hole. */
static void hole_after_a_kill(void) {
  static const char hole[4096];
  int64_t size;
  OK(trexio_close(begin_file()));
  CHECK(unlink(STREAM ".size") == 0);
  CHECK(run_child(write_rest_and_die, (child_arguments){0}) == KILLED);
  CHECK(load(STREAM) == RECORDS * WIDTH);
  overwrite(STREAM, FIRST * WIDTH, hole, sizeof hole);
  trexio_t* reader = must_open("file", 'r', TREXIO_TEXT);
  OK(trexio_read_mo_2e_int_eri_size(reader, &size));
  CHECK(size == FIRST);
  OK(trexio_close(reader));
  trexio_t* f = must_open("file", 'w', TREXIO_TEXT);
  OK(write_rest(f));
  OK(trexio_close(f));
  read_stream(NULL);
}

int main(int count, char** words) {
  static void (*const cases[])(void) = {stream, matrix, failed_write, hole_after_a_kill};
  for (int i = 0; i < RECORDS; i++) {
    int32_t* tuple = indices[i];
    for (int k = 0; k < 4; k++) tuple[k] = rand() % SIDE;
    values[i] = (rand() % 3 - 1) / (i + 1.0);
    sprintf(expected + i * WIDTH, "%5d %5d %5d %5d %24.16e\n", tuple[0], tuple[1], tuple[2],
            tuple[3], values[i]);
  }
  play_role_if_child(count, words);
  enter_scratch();
  for (size_t i = 0; i < 2 * COUNT(cases); i++) {
    setenv("OMP_NUM_THREADS", i % 2 ? "5" : "1", 1);
    cases[i / 2]();
    OK(trexio_remove_directory_recursive("file"));
  }
  return leave_scratch();
}
