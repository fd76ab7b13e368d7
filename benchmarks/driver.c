/* The timed loops. This is loaded after one TREXIO library, ours or the reference, and calls that.
 * The workload has 128 orbitals and 20 + 20 electrons. Each loop returns seconds, or -1. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <trexio.h>
#include <unistd.h>

#define ORBITALS 128
#define ELECTRONS 20
#define SEEKS 5000
#define POOL 1000000 /* records; a longer stream repeats them */
#define MATRIX 1000  /* its square is the pool */

enum { DETERMINANTS, INTEGRALS, DENSE };

static const int64_t record_bytes[2][3] = {{40, 12, 8}, {110, 41, 25}}; /* HDF5, text */

typedef struct {
  int64_t words[POOL][4];
  int32_t indices[POOL][4];
  double values[POOL];
} records;

static records source, target;

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

void prepare(void) {
  unsigned short seed[3] = {1, 2, 3};
  for (int i = 0; i < POOL; i++) {
    for (int placed = 0; placed < 2 * ELECTRONS;) {
      const long orbital = nrand48(seed) % ORBITALS;
      int64_t* word = &source.words[i][2 * (placed / ELECTRONS) + orbital / 64];
      const int64_t bit = (int64_t)(UINT64_C(1) << orbital % 64);
      placed += !(*word & bit);
      *word |= bit;
    }
    for (int k = 0; k < 4; k++) source.indices[i][k] = (int32_t)(nrand48(seed) % ORBITALS);
    source.values[i] = (erand48(seed) - 0.5) / (double)(1 + nrand48(seed) % 100000);
  }
  memset(&target, 1, sizeof target);
}

static int write_some(trexio_t* f, int kind, int64_t offset, int64_t count) {
  const int64_t at = offset % POOL;
  if (kind == DENSE) return trexio_write_mo_1e_int_overlap(f, source.values);
  if (kind == INTEGRALS)
    return trexio_write_mo_2e_int_eri(f, offset, count, source.indices[at], &source.values[at]);
  return trexio_write_determinant_list(f, offset, count, source.words[at]) ||
         trexio_write_determinant_coefficient(f, offset, count, &source.values[at]);
}

static int read_some(trexio_t* f, int kind, int64_t offset, int64_t count) {
  if (kind == DENSE) return trexio_read_mo_1e_int_overlap(f, target.values);
  if (kind == INTEGRALS)
    return trexio_read_mo_2e_int_eri(f, offset, &count, target.indices[0], target.values);
  return trexio_read_determinant_list(f, offset, &count, target.words[0]) ||
         trexio_read_determinant_coefficient(f, offset, &count, target.values);
}

static int differs(int kind, int64_t offset, int64_t count) {
  const size_t n = (size_t)count, at = (size_t)(offset % POOL);
  return memcmp(target.values, &source.values[at], n * sizeof(double)) ||
         (kind == INTEGRALS &&
          memcmp(target.indices, source.indices[at], n * sizeof *source.indices)) ||
         (kind == DETERMINANTS && memcmp(target.words, source.words[at], n * sizeof *source.words));
}

double library_write(const char* path, int back_end, int kind, int64_t total, int64_t step) {
  const double start = now();
  trexio_exit_code rc;
  trexio_t* f = trexio_open(path, 'w', back_end, &rc);
  int failed = !f || trexio_write_mo_num(f, kind == DENSE ? MATRIX : ORBITALS) ||
               trexio_write_electron_up_num(f, ELECTRONS) ||
               trexio_write_electron_dn_num(f, ELECTRONS);
  for (int64_t offset = 0; !failed && offset < total; offset += step)
    failed = write_some(f, kind, offset, step);
  return trexio_close(f) || failed ? -1 : now() - start;
}

/* Reads `total` records: in order, or at random offsets below `span` if that is given. */
static double read_all(const char* path, int back_end, int kind, int64_t total, int64_t step,
                       int64_t span, int checks) {
  unsigned short seed[3] = {4, 5, 6};
  const double start = now();
  trexio_exit_code rc;
  trexio_t* f = trexio_open(path, 'r', back_end, &rc);
  int failed = !f;
  for (int64_t done = 0; !failed && done < total; done += step) {
    const int64_t offset = span ? nrand48(seed) % (span / step) * step : done;
    failed = read_some(f, kind, offset, step) || (checks && differs(kind, offset, step));
  }
  return trexio_close(f) || failed ? -1 : now() - start;
}

double library_read(const char* path, int back_end, int kind, int64_t total, int64_t step) {
  return read_all(path, back_end, kind, total, step, 0, 0);
}

double library_check(const char* path, int back_end, int kind, int64_t total, int64_t step) {
  return read_all(path, back_end, kind, total, step, 0, 1);
}

double library_seek(const char* path, int back_end, int kind, int64_t span, int64_t step) {
  return read_all(path, back_end, kind, SEEKS * step, step, span, 1);
}

/* The bytes that the file of that back end holds for these records, in calls of the same size. */
static double raw(const char* path, int back_end, int kind, int64_t total, int64_t step,
                  int writes) {
  const int64_t bytes = record_bytes[back_end][kind],
                pool = (int64_t)sizeof source.words + (int64_t)sizeof source.values;
  const double start = now();
  const int fd = open(path, writes ? O_WRONLY | O_CREAT : O_RDONLY, 0666);
  int failed = fd < 0;
  for (int64_t offset = 0; !failed && offset < total; offset += step) {
    const int64_t at = offset % POOL * bytes % pool;
    for (int64_t rest = step * bytes; !failed && rest > 0; rest -= pool) {
      const int64_t size = rest < pool ? rest : pool;
      failed = (writes ? write(fd, (char*)&source + (at + size <= pool ? at : 0), (size_t)size)
                       : read(fd, &target, (size_t)size)) != size;
    }
  }
  return close(fd) || failed ? -1 : now() - start;
}

double raw_write(const char* path, int back_end, int kind, int64_t total, int64_t step) {
  return raw(path, back_end, kind, total, step, 1);
}

double raw_read(const char* path, int back_end, int kind, int64_t total, int64_t step) {
  return raw(path, back_end, kind, total, step, 0);
}

double raw_seek(const char* path, int back_end, int kind, int64_t span, int64_t step) {
  unsigned short seed[3] = {4, 5, 6};
  const int64_t size = step * record_bytes[back_end][kind];
  const double start = now();
  const int fd = open(path, O_RDONLY);
  int failed = fd < 0;
  for (int i = 0; !failed && i < SEEKS; i++)
    failed = pread(fd, &target, (size_t)size, nrand48(seed) % (span / step) * size) != size;
  return close(fd) || failed ? -1 : now() - start;
}
