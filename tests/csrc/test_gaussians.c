/* The functions that test an export, on sound files and on faulty ones. */
#include <math.h>

#include "check.h"
#include "chemistry/gaussians/conventions.h"
#include "chemistry/gaussians/gaussian_integrals.h"
#include "chemistry/gaussians/gaussian_values.h"

/* Python's copy of the declarations does not compile beside these headers if it differs. */
#include "../../python/gaussian_calls.h"

#define NEAR(a, b) CHECK(fabs((a) - (b)) < 1e-13)
#define AOS 5

/* The linker's --wrap sends allocations here. One fails when the countdown reaches 0. */
static long countdown;
void* __real_malloc(size_t size);
void* __real_calloc(size_t count, size_t size);

static bool fails(void) { return countdown > 0 && --countdown == 0; }

void* __wrap_malloc(size_t size) { return fails() ? NULL : __real_malloc(size); }

void* __wrap_calloc(size_t count, size_t size) {
  return fails() ? NULL : __real_calloc(count, size);
}

/* A normalized s function and a p shell on one atom, and an s function 1 bohr along z. */
static trexio_t* two_atoms(void) {
  const double s = pow(2 / TRX_PI, 0.75);
  trexio_t* file = must_open("file", 'u', TREXIO_MEMORY);
  OK(trexio_write_nucleus_num(file, 2));
  OK(trexio_write_nucleus_coord(file, (double[]){0, 0, 0, 0, 0, 1}));
  OK(trexio_write_basis_type(file, "Gaussian", 9));
  OK(trexio_write_basis_shell_num(file, 3));
  OK(trexio_write_basis_prim_num(file, 3));
  OK(trexio_write_basis_nucleus_index(file, (int32_t[]){0, 0, 1}));
  OK(trexio_write_basis_shell_ang_mom(file, (int32_t[]){0, 1, 0}));
  OK(trexio_write_basis_shell_index(file, (int32_t[]){0, 1, 2}));
  OK(trexio_write_basis_exponent(file, (double[]){1, 1, 1}));
  OK(trexio_write_basis_coefficient(file, (double[]){s, 2 * s, s}));
  OK(trexio_write_ao_num(file, AOS));
  OK(trexio_write_ao_cartesian(file, 0));
  OK(trexio_write_mo_num(file, 2));
  return file;
}

static void overlap_and_map(void) {
  double overlap[AOS][AOS], factor[AOS];
  int32_t index[AOS];
  trexio_t* file = two_atoms();
  OK(trexio_compute_ao_overlap(file, &overlap[0][0]));
  for (int i = 0; i < AOS; i++) NEAR(overlap[i][i], 1);
  NEAR(overlap[0][4], exp(-0.5));
  NEAR(overlap[4][1], exp(-0.5)); /* z comes first */
  NEAR(overlap[4][3], 0);
  OK(trexio_write_ao_normalization(file, (double[]){1, 4, 1, 1, 1}));
  OK(trexio_compute_ao_map(file, "pyscf", index, factor));
  SAME(index, int32_t, 0, 3, 1, 2, 4);
  NEAR(factor[1], 0.25);
  GIVES(INVALID_ARG_2, trexio_compute_ao_map(file, "other", index, factor));

  OK(trexio_write_ao_cartesian_shell(file, (int32_t[]){0, 1, 0}));
  GIVES(AMBIGUOUS_CARTESIAN, trexio_compute_ao_overlap(file, &overlap[0][0]));
  OK(trexio_delete_ao(file));
  OK(trexio_write_ao_num(file, AOS));
  OK(trexio_write_ao_cartesian_shell(file, (int32_t[]){0, 1, 0}));
  OK(trexio_write_ao_shell(file, (int32_t[]){2, 1, 0, 1, 1}));
  OK(trexio_set_one_based(file));
  OK(trexio_compute_ao_overlap(file, &overlap[0][0]));
  NEAR(overlap[0][4], exp(-0.5)); /* now z comes last */
  NEAR(overlap[0][1], 0);
  OK(trexio_compute_ao_map(file, "PySCF", index, factor));
  SAME(index, int32_t, 5, 2, 1, 3, 4);
  OK(trexio_close(file));
}

static double deviation_of(trexio_t* file) {
  double deviation;
  OK(trexio_check_mo_orthonormality(file, &deviation));
  return deviation;
}

static void orthonormality(void) {
  const double h = sqrt(0.5);
  double deviation = 0;
  trexio_t* file = two_atoms();
  GIVES(DSET_MISSING, trexio_check_mo_orthonormality(file, &deviation));
  CHECK(isinf(deviation));
  OK(trexio_write_mo_coefficient(file, (double[]){1, 0, 0, 0, 0, 0, 0, 0, 0, 1}));
  NEAR(deviation_of(file), exp(-0.5));
  OK(trexio_write_mo_spin(file, (int32_t[]){0, 1}));
  NEAR(deviation_of(file), 0);
  OK(trexio_write_mo_spin(file, (int32_t[]){1, 2}));
  GIVES(INVALID_STATE, trexio_check_mo_orthonormality(file, &deviation));
  OK(trexio_write_mo_spin(file, (int32_t[]){1, 1}));

  /* x + iy is orthogonal to x - iy, and overlaps with y - ix by -i. */
  OK(trexio_write_mo_coefficient(file, (double[]){0, 0, h, 0, 0, 0, 0, h, 0, 0}));
  OK(trexio_write_mo_coefficient_im(file, (double[]){0, 0, 0, h, 0, 0, 0, 0, -h, 0}));
  NEAR(deviation_of(file), 0);
  OK(trexio_write_mo_coefficient(file, (double[]){0, 0, h, 0, 0, 0, 0, 0, h, 0}));
  OK(trexio_write_mo_coefficient_im(file, (double[]){0, 0, 0, h, 0, 0, 0, -h, 0, 0}));
  NEAR(deviation_of(file), 1);
  OK(trexio_write_mo_coefficient(file, (double[]){NAN, 0, h, 0, 0, 0, 0, 0, h, 0}));
  CHECK(isinf(deviation_of(file)));
  OK(trexio_close(file));
}

static void each_allocation_fails_in_turn(void) {
  trexio_t* file = two_atoms();
  OK(trexio_write_mo_coefficient(file, (double[]){1, 0, 0, 0, 0, 0, 0, 0, 0, 1}));
  int failures = 0;
  for (long turn = 1; countdown == 0; turn++) {
    double deviation;
    countdown = turn;
    if (trexio_check_mo_orthonormality(file, &deviation) == TREXIO_SUCCESS) {
      NEAR(deviation, exp(-0.5));
    } else {
      failures++;
    }
  }
  countdown = 0;
  CHECK(failures > 15);
  OK(trexio_close(file));
}

static void trace(void) {
  double electrons;
  trexio_t* file = two_atoms();
  GIVES(DSET_MISSING, trexio_check_rdm_1e_trace(file, &electrons));
  OK(trexio_write_rdm_1e_up(file, (double[]){1, 9, 9, 0.5}));
  GIVES(DSET_MISSING, trexio_check_rdm_1e_trace(file, &electrons));
  OK(trexio_write_rdm_1e_dn(file, (double[]){1, 9, 9, 0}));
  OK(trexio_check_rdm_1e_trace(file, &electrons));
  NEAR(electrons, 2.5);
  OK(trexio_write_rdm_1e(file, (double[]){2, 9, 9, 1}));
  OK(trexio_check_rdm_1e_trace(file, &electrons));
  NEAR(electrons, 3);
  OK(trexio_close(file));
}

/* Each fault is put in a new file, and the message must name the field. */
#define REFUSES(code, field, fault)                     \
  do {                                                  \
    double overlap[AOS * AOS];                          \
    trexio_t* f = two_atoms();                          \
    OK(fault);                                          \
    GIVES(code, trexio_compute_ao_overlap(f, overlap)); \
    CHECK(strstr(trexio_last_error(), field) != NULL);  \
    OK(trexio_close(f));                                \
  } while (0)

static void refusals(void) {
  REFUSES(FAILURE, "basis.type", trexio_write_basis_type(f, "Slater", 7));
  REFUSES(FAILURE, "pbc.periodic", trexio_write_pbc_periodic(f, 1));
  REFUSES(FAILURE, "r_power", trexio_write_basis_r_power(f, (int32_t[]){0, 0, 2}));
  REFUSES(FAILURE, "exponent_im", trexio_write_basis_exponent_im(f, (double[]){0, 1, 0}));
  REFUSES(FAILURE, "oscillation", trexio_write_basis_oscillation_arg(f, (double[]){0, 1, 0}));
  REFUSES(INVALID_STATE, "nucleus_index",
          trexio_write_basis_nucleus_index(f, (int32_t[]){0, 0, 2}));
  REFUSES(INVALID_STATE, "shell_index", trexio_write_basis_shell_index(f, (int32_t[]){1, 2, 3}));
  REFUSES(INVALID_STATE, "shell_index", trexio_write_basis_shell_index(f, (int32_t[]){0, 0, 2}));
  REFUSES(INVALID_STATE, "ang_mom", trexio_write_basis_shell_ang_mom(f, (int32_t[]){0, 11, 0}));
  REFUSES(INVALID_STATE, "ang_mom", trexio_write_basis_shell_ang_mom(f, (int32_t[]){-1, 2, 0}));
  REFUSES(INVALID_STATE, "ao.num", trexio_write_basis_shell_ang_mom(f, (int32_t[]){0, 2, 0}));
  REFUSES(INVALID_STATE, "ao.shell", trexio_write_ao_shell(f, (int32_t[]){0, 1, 1, 2, 2}));
  REFUSES(INVALID_STATE, "exponent", trexio_write_basis_exponent(f, (double[]){1, 0, 1}));
  REFUSES(INVALID_STATE, "coefficient", trexio_write_basis_coefficient(f, (double[]){1, NAN, 1}));
  REFUSES(ATTR_MISSING, "nucleus.num", trexio_delete_nucleus(f));
  GIVES(INVALID_ARG_1, trexio_compute_ao_overlap(NULL, (double[1]){0}));
  GIVES(INVALID_ARG_1, trexio_compute_cartesian_to_spherical(11, (double[1]){0}));
}

int main(void) {
  enter_scratch();
  overlap_and_map();
  orthonormality();
  each_allocation_fails_in_turn();
  trace();
  refusals();
  return leave_scratch();
}
