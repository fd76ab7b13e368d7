/* Prints the nuclear positions in a file: reader [FILE]. */
#include <stdio.h>
#include <stdlib.h>
#include <trexio.h>

static void check(trexio_exit_code rc) {
  if (rc == TREXIO_SUCCESS) return;
  fprintf(stderr, "%s\n", trexio_last_error());
  exit(1);
}

int main(int argc, char** argv) {
  trexio_exit_code rc;
  int32_t count;

  trexio_t* file = trexio_open(argc > 1 ? argv[1] : "water.trexio", 'r', TREXIO_AUTO, &rc);
  check(rc);
  check(trexio_read_nucleus_num(file, &count));
  double* positions = (double*)calloc((size_t)count, 3 * sizeof(double));
  if (!positions) return 1;
  check(trexio_read_nucleus_coord(file, positions));
  check(trexio_close(file));

  for (const double* r = positions; r < positions + 3 * count; r += 3)
    printf("%9.4f %9.4f %9.4f\n", r[0], r[1], r[2]);
  free(positions);
  return 0;
}
