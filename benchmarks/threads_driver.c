/* The timed loops of threads.py. Unlike those of driver.c, they share no memory. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <trexio.h>

#define STEP 100000
#define ORBITALS 128
#define CACHED_READS 2000000

typedef struct {
  int32_t indices[STEP][4];
  double values[STEP];
} records;

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static records* made_up_integrals(void) {
  unsigned short seed[3] = {1, 2, 3};
  records* made = malloc(sizeof *made);
  for (int i = 0; made && i < STEP; i++) {
    for (int k = 0; k < 4; k++) made->indices[i][k] = (i >> 7 * k) % ORBITALS;
    made->values[i] = (erand48(seed) - 0.5) / (double)(1 + i % 1000);
  }
  return made;
}

/* These two give 0, or 1 for a failure or wrong data. */
int write_integrals(const char* path, int back_end, int level, int calls) {
  records* source = made_up_integrals();
  trexio_t* f = trexio_open(path, 'w', back_end, NULL);
  int failed = !source || trexio_set_compression(f, level) || trexio_write_mo_num(f, ORBITALS);
  for (int64_t call = 0; !failed && call < calls; call++)
    failed = trexio_write_mo_2e_int_eri(f, call * STEP, STEP, source->indices[0], source->values);
  free(source);
  return trexio_close(f) || failed;
}

int read_integrals(const char* path, int back_end, int level, int calls) {
  records *source = made_up_integrals(), *target = malloc(sizeof *target);
  trexio_t* f = trexio_open(path, 'r', back_end, NULL);
  int failed = !source || !target;
  (void)level;
  for (int64_t call = 0, count = STEP; !failed && call < calls; call++)
    failed = trexio_read_mo_2e_int_eri(f, call * STEP, &count, target->indices[0], target->values);
  failed = failed || memcmp(source, target, sizeof *source);
  free(source);
  free(target);
  return trexio_close(f) || failed;
}

/* Nanoseconds for a cached read, on the first of so many open files; or -1. */
double cached_read(int files) {
  trexio_t** open = calloc((size_t)files, sizeof *open);
  int failed = !open;
  for (int i = 0; !failed && i < files; i++) {
    char name[32];
    sprintf(name, "file %d", i);
    open[i] = trexio_open(name, 'w', TREXIO_MEMORY, NULL);
    failed = trexio_write_mo_num(open[i], i + 1);
  }
  const double start = now();
  for (int32_t i = 0, number; !failed && i < CACHED_READS; i++)
    failed = trexio_read_mo_num(open[0], &number) || number != 1;
  const double seconds = now() - start;
  for (int i = 0; open && i < files; i++) failed |= trexio_close(open[i]);
  free(open);
  return failed ? -1 : seconds / CACHED_READS * 1e9;
}
