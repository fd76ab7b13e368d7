/* The public functions with which a program tests the file that it has written. */
#include <math.h>
#include <stdlib.h>

#include "conventions.h"
#include "gaussian_integrals.h"
#include "stored_basis.h"
#include "support/workers.h"

#define PANEL 8 /* orbitals that share one pass through the overlap */

typedef double panel_row[PANEL];

typedef struct {
  int64_t ao_count, mo_count;
  double *overlap, *real, *imaginary; /* the last may be NULL, and so may the spins */
  int64_t* spins;
  double* deviations; /* the largest for each orbital */
} orbital_set;

static trx_rc require_molecule(trexio_t* file) {
  int64_t* periodic;
  trx_rc rc = trx_load_integers(file, "pbc.periodic", TRX_OPTIONAL, 1, &periodic);
  if (rc == TREXIO_SUCCESS && periodic && *periodic)
    rc = trx_fail(TREXIO_FAILURE, "pbc.periodic is set, and only molecules are supported");
  free(periodic);
  return rc;
}

trexio_exit_code trexio_compute_ao_overlap(trexio_t* file, double* overlap) {
  trx_gaussians* basis = NULL;
  trx_rc rc;
  REQUIRE(file, 1);
  REQUIRE(overlap, 2);
  TRY_OR_CLEAN(require_molecule(file));
  TRY_OR_CLEAN(trx_load_gaussians(file, &basis));
  rc = trx_gaussian_integrals(basis, TRX_OVERLAP, 0, basis->shell_count, overlap);
cleanup:
  trx_free_gaussians(basis);
  return rc;
}

trexio_exit_code trexio_compute_ao_map(trexio_t* file, const char* program_name, int32_t* index,
                                       double* factor) {
  trx_gaussians* basis = NULL;
  int64_t first;
  trx_rc rc;
  REQUIRE(file, 1);
  REQUIRE(program_name, 2);
  REQUIRE(index, 3);
  REQUIRE(factor, 4);
  TRY_OR_CLEAN(trx_first_index(file, &first));
  TRY_OR_CLEAN(trx_load_gaussians(file, &basis));
  TRY_OR_CLEAN(trx_ao_map(basis, program_name, index, factor));
  for (int64_t ao = 0; ao < basis->ao_count; ao++) index[ao] += (int32_t)first;
cleanup:
  trx_free_gaussians(basis);
  return rc;
}

/* sums[k] += sign sum_a vector[a] panel[a][k] */
static void add_products(double* sums, double sign, const double* vector, panel_row* panel,
                         int64_t length) {
  panel_row products = {0};
  for (int64_t a = 0; a < length; a++) {
    for (int k = 0; k < PANEL; k++) products[k] += vector[a] * panel[a][k];
  }
  for (int k = 0; k < PANEL; k++) sums[k] += sign * products[k];
}

/* result[a][k] += sum_b S[a][b] C[first + k][b], for k below `width`. */
static void apply_overlap(const orbital_set* set, const double* coefficients, int64_t first,
                          int width, panel_row* scratch, panel_row* result) {
  const int64_t n = set->ao_count;
  for (int k = 0; k < width; k++) {
    for (int64_t b = 0; b < n; b++) scratch[b][k] = coefficients[(first + k) * n + b];
  }
  for (int64_t a = 0; a < n; a++) add_products(result[a], 1, set->overlap + a * n, scratch, n);
}

/* Each orbital of a panel with itself and with the earlier ones of its spin. */
static trx_rc check_panel(void* context, int64_t index, int worker) {
  const orbital_set* set = context;
  const int64_t n = set->ao_count, first = index * PANEL;
  const int width = (int)TRX_MIN(PANEL, set->mo_count - first);
  panel_row* scratch = calloc(3 * (size_t)n, sizeof *scratch);
  (void)worker;
  if (!scratch) return trx_no_memory();
  panel_row *s_real = scratch + n, *s_imaginary = scratch + 2 * n;
  apply_overlap(set, set->real, first, width, scratch, s_real);
  if (set->imaginary) apply_overlap(set, set->imaginary, first, width, scratch, s_imaginary);
  for (int64_t j = 0; j < first + width; j++) {
    panel_row real = {0}, imaginary = {0};
    add_products(real, 1, set->real + j * n, s_real, n);
    if (set->imaginary) {
      add_products(real, 1, set->imaginary + j * n, s_imaginary, n);
      add_products(imaginary, 1, set->real + j * n, s_imaginary, n);
      add_products(imaginary, -1, set->imaginary + j * n, s_real, n);
    }
    for (int64_t i = TRX_MAX(first, j); i < first + width; i++) {
      if (set->spins && set->spins[i] != set->spins[j]) continue;
      const double deviation = hypot(real[i - first] - (i == j ? 1 : 0), imaginary[i - first]);
      set->deviations[i] = isnan(deviation) ? HUGE_VAL : fmax(set->deviations[i], deviation);
    }
  }
  free(scratch);
  return TREXIO_SUCCESS;
}

static trx_rc load_mo_count(trexio_t* file, int64_t* count) {
  TRY(trx_load_integer(file, "mo.num", count));
  if (*count > 0 && *count <= INT32_MAX) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_INVALID_NUM, "mo.num is %" PRId64, *count);
}

static trx_rc load_orbitals(trexio_t* file, orbital_set* set) {
  TRY(load_mo_count(file, &set->mo_count));
  const int64_t elements = set->mo_count * set->ao_count;
  TRY(trx_load_floats(file, "mo.coefficient", TRX_REQUIRED, elements, &set->real));
  TRY(trx_load_floats(file, "mo.coefficient_im", TRX_OPTIONAL, elements, &set->imaginary));
  TRY(trx_load_integers(file, "mo.spin", TRX_OPTIONAL, set->mo_count, &set->spins));
  for (int64_t i = 0; set->spins && i < set->mo_count; i++) {
    if (set->spins[i] != 0 && set->spins[i] != 1)
      return trx_inconsistent("mo.spin does not give 0 or 1 for each orbital");
  }
  set->overlap = trx_allocate(set->ao_count * set->ao_count, sizeof(double));
  set->deviations = calloc((size_t)set->mo_count, sizeof(double));
  return set->overlap && set->deviations ? TREXIO_SUCCESS : trx_no_memory();
}

trexio_exit_code trexio_check_mo_orthonormality(trexio_t* file, double* max_deviation) {
  trx_gaussians* basis = NULL;
  orbital_set set = {0};
  trx_rc rc;
  REQUIRE(file, 1);
  REQUIRE(max_deviation, 2);
  *max_deviation = HUGE_VAL; /* so that a caller who ignores a failure does not see a pass */
  TRY_OR_CLEAN(require_molecule(file));
  TRY_OR_CLEAN(trx_load_gaussians(file, &basis));
  set.ao_count = basis->ao_count;
  TRY_OR_CLEAN(load_orbitals(file, &set));
  TRY_OR_CLEAN(trx_gaussian_integrals(basis, TRX_OVERLAP, 0, basis->shell_count, set.overlap));
  TRY_OR_CLEAN(
      trx_run_tasks((set.mo_count - 1) / PANEL + 1, trx_thread_count(), check_panel, &set));
  *max_deviation = 0;
  for (int64_t i = 0; i < set.mo_count; i++)
    *max_deviation = fmax(*max_deviation, set.deviations[i]);
cleanup:
  trx_free_gaussians(basis);
  free(set.overlap);
  free(set.real);
  free(set.imaginary);
  free(set.spins);
  free(set.deviations);
  return rc;
}

static trx_rc add_trace(trexio_t* file, const char* name, int64_t size, double* trace) {
  double* matrix;
  const trx_rc rc = trx_load_floats(file, name, TRX_REQUIRED, size * size, &matrix);
  for (int64_t i = 0; rc == TREXIO_SUCCESS && i < size; i++) *trace += matrix[i * size + i];
  free(matrix);
  return rc;
}

trexio_exit_code trexio_check_rdm_1e_trace(trexio_t* file, double* trace) {
  int64_t size;
  double sum = 0;
  REQUIRE(file, 1);
  REQUIRE(trace, 2);
  TRY(load_mo_count(file, &size));
  if (trexio_field_has(file, "rdm.1e") == TREXIO_HAS_NOT &&
      trexio_field_has(file, "rdm.1e_up") == TREXIO_SUCCESS) {
    TRY(add_trace(file, "rdm.1e_up", size, &sum));
    TRY(add_trace(file, "rdm.1e_dn", size, &sum));
  } else {
    TRY(add_trace(file, "rdm.1e", size, &sum));
  }
  *trace = sum;
  return TREXIO_SUCCESS;
}
