/* Files that the caller reads for us, or has in memory. */
#include <errno.h>
#include <pthread.h>

#include "check.h"

enum { RECORDS = 1200000, ORBITALS = 100 };

typedef struct {
  char* bytes;
  int64_t size;
  int reads, failing_read;
  pthread_t thread;
} image;

static int32_t indices[RECORDS][4];
static double values[RECORDS];

/* HDF5 1.10 loses a few bytes of its own when the read of an object's header fails. */
const char* __lsan_default_suppressions(void) { return "leak:libhdf5"; }

static int32_t read_image(void* context, int64_t offset, int64_t size, void* bytes) {
  image* file = context;
  CHECK(offset >= 0 && size > 0 && offset + size <= file->size);
  CHECK(pthread_equal(pthread_self(), file->thread));
  if (++file->reads == file->failing_read) return ETIMEDOUT;
  memcpy(bytes, file->bytes + offset, (size_t)size);
  return 0;
}

static image make_image(int32_t level) {
  trexio_t* f = must_open("file", 'w', TREXIO_HDF5);
  for (int i = 0; i < RECORDS; i++) values[i] = indices[i][i % 4] = i % ORBITALS;
  OK(trexio_set_compression(f, level));
  OK(trexio_write_mo_num(f, ORBITALS));
  OK(trexio_write_mo_energy(f, values));
  OK(trexio_write_mo_2e_int_eri(f, 0, RECORDS, indices[0], values));
  OK(trexio_close(f));
  FILE* stored = fopen("file", "rb");
  CHECK(stored && fseek(stored, 0, SEEK_END) == 0);
  image file = {.size = ftell(stored), .thread = pthread_self()};
  rewind(stored);
  CHECK((file.bytes = malloc((size_t)file.size)) &&
        fread(file.bytes, (size_t)file.size, 1, stored));
  fclose(stored);
  OK(trexio_remove_file("file"));
  return file;
}

/* Whatever is read without an error is right. */
static trexio_exit_code read_back(trexio_t* f, int64_t first) {
  double energies[ORBITALS];
  int64_t count = RECORDS - first;
  trexio_exit_code rc = trexio_read_mo_energy(f, energies);
  if (rc != TREXIO_SUCCESS) return rc;
  CHECK(energies[ORBITALS - 1] == ORBITALS - 1);
  memset(indices, 1, (size_t)count * sizeof *indices);
  memset(values, 1, (size_t)count * sizeof *values);
  rc = trexio_read_mo_2e_int_eri(f, first, &count, indices[0], values);
  for (int64_t i = first; rc == TREXIO_SUCCESS && i < RECORDS; i++)
    CHECK(values[i - first] == i % ORBITALS && indices[i - first][i % 4] == i % ORBITALS);
  return rc;
}

static void both_kinds_read_and_do_not_write(image* file) {
  trexio_t* files[] = {trexio_open_source("same", file->size, read_image, file, NULL),
                       trexio_open_buffer("same", file->size, file->bytes, NULL)};
  for (size_t i = 0; i < COUNT(files); i++) {
    OK(read_back(files[i], 0));
    GIVES(READONLY, trexio_write_ao_num(files[i], 1));
    CHECK(strncmp(trexio_last_error(), "same: ", 6) == 0);
    OK(trexio_close(files[i]));
  }
}

static void any_read_may_fail(image* file) {
  const int64_t first = RECORDS - 20000;
  int failures = 0;
  do {
    trexio_exit_code rc;
    file->reads = 0;
    file->failing_read++;
    trexio_t* f = trexio_open_source("flaky", file->size, read_image, file, &rc);
    if (f) rc = read_back(f, first);
    CHECK(rc == TREXIO_SUCCESS || rc == TREXIO_FILE_ERROR || rc == TREXIO_OPEN_ERROR);
    CHECK(rc == TREXIO_SUCCESS || trexio_last_errno() == ETIMEDOUT);
    failures += rc != TREXIO_SUCCESS;
    if (f && rc != TREXIO_SUCCESS) OK(read_back(f, first));
    if (f) OK(trexio_close(f));
  } while (file->reads >= file->failing_read);
  CHECK(failures > 10);
}

static void bad_sources_are_refused(const image* file) {
  trexio_exit_code rc;
  CHECK(!trexio_open_buffer(NULL, file->size, file->bytes, &rc) && rc == TREXIO_INVALID_ARG_1);
  CHECK(!trexio_open_buffer("x", -1, file->bytes, &rc) && rc == TREXIO_INVALID_ARG_2);
  CHECK(!trexio_open_source("x", file->size, NULL, NULL, &rc) && rc == TREXIO_INVALID_ARG_3);
  CHECK(!trexio_open_buffer("x", 0, file->bytes, &rc) && rc == TREXIO_FILE_ERROR);
  CHECK(!trexio_open_buffer("x", 100, file->bytes + 1, &rc) && rc == TREXIO_FILE_ERROR);
  CHECK(!trexio_open_buffer("x", file->size / 2, file->bytes, &rc) && rc == TREXIO_OPEN_ERROR);
}

int main(void) {
  setenv("OMP_NUM_THREADS", "3", 1);
  enter_scratch();
  for (int32_t level = 0; level <= 1; level++) {
    memset(indices, 0, sizeof indices);
    image file = make_image(level);
    both_kinds_read_and_do_not_write(&file);
    any_read_may_fail(&file);
    bad_sources_are_refused(&file);
    free(file.bytes);
  }
  return leave_scratch();
}
