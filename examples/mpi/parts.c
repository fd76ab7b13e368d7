/* Many ranks and one wave function:
 *
 *   mpirun parts write part         each rank writes part-RANK
 *   trexio merge part-* whole.h5
 *   mpirun parts read whole.h5      each rank reads its own slice, all at once
 */
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>
#include <trexio.h>

enum { ORBITALS = 64, TOTAL = ORBITALS * ORBITALS, BUFFER = 500 };

static int rank, ranks;

static void check(trexio_exit_code rc) {
  if (rc == TREXIO_SUCCESS) return;
  fprintf(stderr, "rank %d: %s\n", rank, trexio_last_error());
  MPI_Abort(MPI_COMM_WORLD, 1);
}

/* Offsets count within the part. The leading zeros keep the shell's order that of the ranks. */
static void write_part(const char* stem) {
  const int64_t first = (int64_t)TOTAL * rank / ranks, end = (int64_t)TOTAL * (rank + 1) / ranks;
  char name[FILENAME_MAX];
  trexio_exit_code rc;
  snprintf(name, sizeof name, "%s-%05d", stem, rank);
  trexio_t* file =
      trexio_open(name, 'w', trexio_has_back_end(TREXIO_HDF5) ? TREXIO_HDF5 : TREXIO_TEXT, &rc);
  check(rc);
  check(trexio_write_mo_num(file, ORBITALS));
  check(trexio_write_electron_up_num(file, 1));
  check(trexio_write_electron_dn_num(file, 1));
  for (int64_t n = first; n < end; n++) {
    const bitfield_t determinant[2] = {(bitfield_t)(UINT64_C(1) << n / ORBITALS),
                                       (bitfield_t)(UINT64_C(1) << n % ORBITALS)};
    const double coefficient = 1.0 / ORBITALS;
    check(trexio_write_determinant_list(file, n - first, 1, determinant));
    check(trexio_write_determinant_coefficient(file, n - first, 1, &coefficient));
  }
  check(trexio_close(file));
}

static void read_slice(const char* name) {
  double coefficients[BUFFER], own = 0, all;
  int64_t total;
  trexio_exit_code rc;
  trexio_t* file = trexio_open(name, 'r', TREXIO_AUTO, &rc);
  check(rc);
  check(trexio_read_determinant_num_64(file, &total));
  const int64_t end = total * (rank + 1) / ranks;
  for (int64_t offset = total * rank / ranks, count; offset < end; offset += count) {
    count = end - offset < BUFFER ? end - offset : BUFFER;
    check(trexio_read_determinant_coefficient(file, offset, &count, coefficients));
    for (int64_t i = 0; i < count; i++) own += coefficients[i] * coefficients[i];
  }
  MPI_Allreduce(&own, &all, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  check(trexio_close(file));
  if (rank == 0)
    printf("%d ranks read %ld determinants with the norm %.12f\n", ranks, (long)total, sqrt(all));
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (argc != 3) fprintf(stderr, "usage: parts write STEM, or parts read FILE\n");
  else if (strcmp(argv[1], "write") == 0) write_part(argv[2]);
  else read_slice(argv[2]);
  MPI_Finalize();
  return argc != 3;
}
