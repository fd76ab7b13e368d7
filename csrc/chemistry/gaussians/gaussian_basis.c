#include "gaussian_basis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NEGLIGIBLE_VALUE 1e-14
#define LARGEST_DECAY 700.0 /* exp(-700) is still a normal number */

static trx_rc set_shells(trx_gaussians* basis, const int64_t* momenta, const int64_t* is_cartesian,
                         const double* centres) {
  int64_t orbitals = 0;
  for (int64_t s = 0; s < basis->shell_count; s++) {
    trx_shell* shell = &basis->shells[s];
    if (momenta[s] < 0 || momenta[s] > TRX_HIGHEST_MOMENTUM)
      return trx_inconsistent("basis.shell_ang_mom is not within 0 to %d", TRX_HIGHEST_MOMENTUM);
    *shell = (trx_shell){.l = (int)momenta[s], .is_cartesian = is_cartesian[s] != 0};
    memcpy(shell->centre, centres + 3 * s, sizeof shell->centre);
    orbitals += trx_shell_size(shell->l, shell->is_cartesian);
  }
  if (orbitals == basis->ao_count) return TREXIO_SUCCESS;
  return trx_inconsistent("ao.num is %" PRId64 ", but the shells have %" PRId64 " orbitals",
                          basis->ao_count, orbitals);
}

/* The sizes grow as the orbitals arrive. Their total is right, so if none overflows, all fill. */
static trx_rc set_orbitals(trx_gaussians* basis, const int64_t* shell_of_ao) {
  int64_t* next = basis->aos;
  for (int64_t s = 0; s < basis->shell_count; s++) {
    basis->shells[s].aos = next;
    next += trx_shell_size(basis->shells[s].l, basis->shells[s].is_cartesian);
  }
  int64_t first_unfilled = 0;
  for (int64_t ao = 0; ao < basis->ao_count; ao++) {
    const int64_t s = shell_of_ao ? shell_of_ao[ao] : first_unfilled;
    if (s < 0 || s >= basis->shell_count)
      return trx_inconsistent("ao.shell does not give a shell for each orbital");
    trx_shell* shell = &basis->shells[s];
    const int size = trx_shell_size(shell->l, shell->is_cartesian);
    if (shell->size == size)
      return trx_inconsistent("ao.shell gives a shell with l = %d over %d orbitals", shell->l,
                              size);
    shell->aos[shell->size++] = ao;
    if (shell->size == size) first_unfilled++;
  }
  return TREXIO_SUCCESS;
}

static trx_rc set_primitives(trx_gaussians* basis, int64_t count, const int64_t* shell_of_primitive,
                             const double* exponents, const double* weights) {
  for (int64_t k = 0; k < count; k++) {
    if (shell_of_primitive[k] < 0 || shell_of_primitive[k] >= basis->shell_count)
      return trx_inconsistent("basis.shell_index does not give a shell for each primitive");
    if (!isgreater(exponents[k], 0)) return trx_inconsistent("a basis.exponent is not positive");
    basis->shells[shell_of_primitive[k]].primitive_count++;
  }
  trx_primitive* next = basis->primitives;
  for (int64_t s = 0; s < basis->shell_count; s++) {
    trx_shell* shell = &basis->shells[s];
    if (shell->primitive_count == 0)
      return trx_inconsistent("basis.shell_index leaves a shell without primitives");
    shell->primitives = next;
    next += shell->primitive_count;
    shell->primitive_count = 0;
  }
  for (int64_t k = 0; k < count; k++) {
    trx_shell* shell = &basis->shells[shell_of_primitive[k]];
    shell->primitives[shell->primitive_count++] = (trx_primitive){exponents[k], weights[k], 0};
  }
  return TREXIO_SUCCESS;
}

/* An r^2 beyond which height r^l exp(-exponent r^2) is negligible. No angular part exceeds r^l.
 * The iteration comes from above, so that each step is a bound. */
static double squared_reach(int l, double exponent, double height) {
  double decay = LARGEST_DECAY;
  if (height == 0) return 0;
  const double at_unit_radius = log(height) - log(NEGLIGIBLE_VALUE);
  for (int step = 0; step < 4; step++) {
    const double next = at_unit_radius + 0.5 * l * log(decay / exponent);
    if (isless(next, decay)) decay = fmax(next, 1);
  }
  return decay / exponent;
}

/* About the norm of the shell's largest primitive, without ao.normalization. */
static double rough_norm(const trx_shell* shell) {
  double norm = 0;
  for (int64_t k = 0; k < shell->primitive_count; k++) {
    const trx_primitive* primitive = &shell->primitives[k];
    const double p = 2 * primitive->exponent;
    const double squared =
        trx_odd_factorial(shell->l) * pow(TRX_PI / p, 1.5) / pow(2 * p, shell->l);
    norm = fmax(norm, fabs(primitive->weight) * sqrt(squared));
  }
  return norm;
}

/* A shell with a small norm has large MO coefficients, so it is screened as if normalized. */
static void set_reaches(trx_shell* shell, const double* normalization) {
  const double norm = rough_norm(shell);
  double largest = norm > 0 ? 1 / norm : 0;
  for (int i = 0; i < shell->size; i++) largest = fmax(largest, fabs(normalization[shell->aos[i]]));
  for (int64_t k = 0; k < shell->primitive_count; k++) {
    trx_primitive* primitive = &shell->primitives[k];
    const double height = largest * fabs(primitive->weight);
    primitive->squared_reach = squared_reach(shell->l, primitive->exponent, height);
    shell->squared_reach = fmax(shell->squared_reach, primitive->squared_reach);
  }
}

static trx_rc set_harmonics(trx_gaussians* basis, int l) {
  if (basis->harmonics[l]) return TREXIO_SUCCESS;
  basis->harmonics[l] = trx_allocate((2 * l + 1) * trx_monomial_count(l), sizeof(double));
  if (!basis->harmonics[l]) return trx_no_memory();
  trx_harmonics(l, basis->harmonics[l]);
  return TREXIO_SUCCESS;
}

/* Screening would turn a NaN into a zero. */
static trx_rc require_finite(const double* values, int64_t count, const char* what) {
  for (int64_t i = 0; i < count; i++) {
    if (!isfinite(values[i])) return trx_inconsistent("%s is not finite", what);
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_new_gaussians(int64_t shell_count, const int64_t* momenta, const int64_t* is_cartesian,
                         const double* centres, int64_t primitive_count,
                         const int64_t* shell_of_primitive, const double* exponents,
                         const double* weights, int64_t ao_count, const int64_t* shell_of_ao,
                         const double* normalization, trx_gaussians** result) {
  trx_gaussians* basis = *result = calloc(1, sizeof *basis);
  if (!basis) return trx_no_memory();
  TRY(require_finite(centres, 3 * shell_count, "nucleus.coord"));
  TRY(require_finite(exponents, primitive_count, "basis.exponent"));
  TRY(require_finite(weights, primitive_count, "basis.coefficient, prim_factor or shell_factor"));
  TRY(require_finite(normalization, ao_count, "ao.normalization"));
  basis->shell_count = shell_count;
  basis->ao_count = ao_count;
  basis->shells = trx_allocate(shell_count, sizeof *basis->shells);
  basis->primitives = trx_allocate(primitive_count, sizeof *basis->primitives);
  basis->aos = trx_allocate(ao_count, sizeof *basis->aos);
  basis->normalization = trx_allocate(ao_count, sizeof *basis->normalization);
  if (!basis->shells || !basis->primitives || !basis->aos || !basis->normalization)
    return trx_no_memory();
  memcpy(basis->normalization, normalization, (size_t)ao_count * sizeof *normalization);
  TRY(set_shells(basis, momenta, is_cartesian, centres));
  TRY(set_orbitals(basis, shell_of_ao));
  TRY(set_primitives(basis, primitive_count, shell_of_primitive, exponents, weights));
  for (int64_t s = 0; s < shell_count; s++) {
    set_reaches(&basis->shells[s], normalization);
    TRY(set_harmonics(basis, basis->shells[s].l));
  }
  return TREXIO_SUCCESS;
}

void trx_free_gaussians(trx_gaussians* basis) {
  if (!basis) return;
  for (int l = 0; l <= TRX_HIGHEST_MOMENTUM; l++) free(basis->harmonics[l]);
  free(basis->shells);
  free(basis->primitives);
  free(basis->aos);
  free(basis->normalization);
  free(basis);
}
