#include "stored_basis.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/call.h"

/* The fields as they are stored. An optional one that is absent is NULL. */
typedef struct {
  int64_t nucleus_count, shell_count, primitive_count, ao_count;
  int64_t *nucleus_of_shell, *momenta, *is_cartesian, *shell_of_primitive, *shell_of_ao;
  double *coordinates, *shell_factors, *exponents, *weights, *prim_factors, *normalization;
  double* centres; /* of the shells */
} basis_fields;

trx_rc trx_first_index(const trexio_t* file, int64_t* first) {
  trx_call call;
  const trx_rc rc = trx_begin(&call, file);
  *first = rc == TREXIO_SUCCESS ? call.handle->index_base : 0;
  return trx_end(&call, rc);
}

trx_rc trx_load_integer(trexio_t* file, const char* name, int64_t* value) {
  return trexio_field_read(file, name, value, 1, TREXIO_TYPE_INT64);
}

static trx_rc load(trexio_t* file, const char* name, trx_need need, int64_t count, int32_t type,
                   void** values) {
  if (need == TRX_OPTIONAL) {
    const trx_rc rc = trexio_field_has(file, name);
    if (rc != TREXIO_SUCCESS) return rc == TREXIO_HAS_NOT ? TREXIO_SUCCESS : rc;
  }
  *values = trx_allocate(count, sizeof(int64_t));
  return *values ? trexio_field_read(file, name, *values, count, type) : trx_no_memory();
}

trx_rc trx_load_integers(trexio_t* file, const char* name, trx_need need, int64_t count,
                         int64_t** values) {
  void* memory = NULL;
  const trx_rc rc = load(file, name, need, count, TREXIO_TYPE_INT64, &memory);
  *values = memory;
  return rc;
}

trx_rc trx_load_floats(trexio_t* file, const char* name, trx_need need, int64_t count,
                       double** values) {
  void* memory = NULL;
  const trx_rc rc = load(file, name, need, count, TREXIO_TYPE_FLOAT64, &memory);
  *values = memory;
  return rc;
}

static trx_rc require_gaussian(trexio_t* file) {
  char type[64];
  TRY(trx_read_string(file, trx_by_name("basis.type"), type, sizeof type));
  for (size_t end = strlen(type); end > 0 && type[end - 1] == ' ';) type[--end] = '\0';
  const char* name = type + strspn(type, " ");
  if (!strcasecmp(name, "Gaussian") || !strcasecmp(name, "GTO") || !strcasecmp(name, "G"))
    return TREXIO_SUCCESS;
  return trx_fail(TREXIO_FAILURE, "basis.type is '%s', and only Gaussians are supported", name);
}

static trx_rc require_zero(trexio_t* file, const char* name, int64_t count, int32_t type) {
  void* values = NULL;
  trx_rc rc = load(file, name, TRX_OPTIONAL, count, type, &values);
  for (int64_t i = 0; rc == TREXIO_SUCCESS && values && i < count; i++) {
    if (type == TREXIO_TYPE_INT64 ? ((int64_t*)values)[i] != 0 : ((double*)values)[i] != 0)
      rc = trx_fail(TREXIO_FAILURE, "%s is not zero, and only plain Gaussians are supported", name);
  }
  free(values);
  return rc;
}

static trx_rc load_counts(trexio_t* file, basis_fields* f) {
  TRY(trx_load_integer(file, "nucleus.num", &f->nucleus_count));
  TRY(trx_load_integer(file, "basis.shell_num", &f->shell_count));
  TRY(trx_load_integer(file, "basis.prim_num", &f->primitive_count));
  TRY(trx_load_integer(file, "ao.num", &f->ao_count));
  const int64_t counts[] = {f->nucleus_count, f->shell_count, f->primitive_count, f->ao_count};
  for (int i = 0; i < 4; i++) {
    if (counts[i] <= 0 || counts[i] > INT32_MAX)
      return trx_fail(TREXIO_INVALID_NUM, "a dimension of the basis is %" PRId64, counts[i]);
  }
  return TREXIO_SUCCESS;
}

static trx_rc load_arrays(trexio_t* file, basis_fields* f) {
  const int64_t shells = f->shell_count, primitives = f->primitive_count;
  TRY(require_zero(file, "basis.r_power", shells, TREXIO_TYPE_INT64));
  TRY(require_zero(file, "basis.exponent_im", primitives, TREXIO_TYPE_FLOAT64));
  TRY(require_zero(file, "basis.coefficient_im", primitives, TREXIO_TYPE_FLOAT64));
  TRY(require_zero(file, "basis.oscillation_arg", primitives, TREXIO_TYPE_FLOAT64));
  TRY(trx_load_floats(file, "nucleus.coord", TRX_REQUIRED, 3 * f->nucleus_count, &f->coordinates));
  TRY(trx_load_integers(file, "basis.nucleus_index", TRX_REQUIRED, shells, &f->nucleus_of_shell));
  TRY(trx_load_integers(file, "basis.shell_ang_mom", TRX_REQUIRED, shells, &f->momenta));
  TRY(trx_load_floats(file, "basis.shell_factor", TRX_OPTIONAL, shells, &f->shell_factors));
  TRY(trx_load_integers(file, "basis.shell_index", TRX_REQUIRED, primitives,
                        &f->shell_of_primitive));
  TRY(trx_load_floats(file, "basis.exponent", TRX_REQUIRED, primitives, &f->exponents));
  TRY(trx_load_floats(file, "basis.coefficient", TRX_REQUIRED, primitives, &f->weights));
  TRY(trx_load_floats(file, "basis.prim_factor", TRX_OPTIONAL, primitives, &f->prim_factors));
  TRY(trx_load_integers(file, "ao.shell", TRX_OPTIONAL, f->ao_count, &f->shell_of_ao));
  TRY(trx_load_floats(file, "ao.normalization", TRX_OPTIONAL, f->ao_count, &f->normalization));
  if (f->normalization) return TREXIO_SUCCESS;
  if (!(f->normalization = trx_allocate(f->ao_count, sizeof(double)))) return trx_no_memory();
  for (int64_t ao = 0; ao < f->ao_count; ao++) f->normalization[ao] = 1;
  return TREXIO_SUCCESS;
}

static trx_rc load_forms(trexio_t* file, basis_fields* f) {
  int64_t for_all = 0;
  TRY(trx_load_integers(file, "ao.cartesian_shell", TRX_OPTIONAL, f->shell_count,
                        &f->is_cartesian));
  const bool has_both = f->is_cartesian && trexio_field_has(file, "ao.cartesian") != TREXIO_HAS_NOT;
  if (has_both || !f->is_cartesian) TRY(trx_load_integer(file, "ao.cartesian", &for_all));
  for_all = for_all ? 1 : 0;
  if (!f->is_cartesian) {
    if (!(f->is_cartesian = trx_allocate(f->shell_count, sizeof(int64_t)))) return trx_no_memory();
    for (int64_t s = 0; s < f->shell_count; s++) f->is_cartesian[s] = for_all;
  }
  for (int64_t s = 0; s < f->shell_count; s++) {
    if (f->is_cartesian[s] != 0 && f->is_cartesian[s] != 1)
      return trx_inconsistent("ao.cartesian_shell does not give 0 or 1 for each shell");
    if (has_both && f->is_cartesian[s] != for_all)
      return trx_fail(TREXIO_AMBIGUOUS_CARTESIAN, "ao.cartesian and ao.cartesian_shell disagree");
  }
  return TREXIO_SUCCESS;
}

static trx_rc count_from_zero(int64_t* indices, int64_t count, int64_t first, int64_t limit,
                              const char* name) {
  for (int64_t i = 0; indices && i < count; i++) {
    if (indices[i] < first || indices[i] - first >= limit) {
      return trx_inconsistent("%s holds %" PRId64 ", which is not within %" PRId64 " to %" PRId64,
                              name, indices[i], first, first + limit - 1);
    }
    indices[i] -= first;
  }
  return TREXIO_SUCCESS;
}

/* Gives each shell its centre, and each primitive all its factors. */
static trx_rc follow_indices(basis_fields* f, int64_t first) {
  const int64_t shells = f->shell_count;
  TRY(count_from_zero(f->nucleus_of_shell, shells, first, f->nucleus_count, "basis.nucleus_index"));
  TRY(count_from_zero(f->shell_of_primitive, f->primitive_count, first, shells,
                      "basis.shell_index"));
  TRY(count_from_zero(f->shell_of_ao, f->ao_count, first, shells, "ao.shell"));
  if (!(f->centres = trx_allocate(3 * shells, sizeof(double)))) return trx_no_memory();
  for (int64_t s = 0; s < shells; s++)
    memcpy(f->centres + 3 * s, f->coordinates + 3 * f->nucleus_of_shell[s], 3 * sizeof(double));
  for (int64_t k = 0; k < f->primitive_count; k++) {
    if (f->prim_factors) f->weights[k] *= f->prim_factors[k];
    if (f->shell_factors) f->weights[k] *= f->shell_factors[f->shell_of_primitive[k]];
  }
  return TREXIO_SUCCESS;
}

static void free_fields(const basis_fields* f) {
  void* const arrays[] = {f->nucleus_of_shell,   f->momenta,       f->is_cartesian,
                          f->shell_of_primitive, f->shell_of_ao,   f->coordinates,
                          f->shell_factors,      f->exponents,     f->weights,
                          f->prim_factors,       f->normalization, f->centres};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
}

trx_rc trx_load_gaussians(trexio_t* file, trx_gaussians** basis) {
  basis_fields f = {0};
  int64_t first;
  trx_rc rc;
  *basis = NULL;
  TRY_OR_CLEAN(trx_first_index(file, &first));
  TRY_OR_CLEAN(require_gaussian(file));
  TRY_OR_CLEAN(load_counts(file, &f));
  TRY_OR_CLEAN(load_arrays(file, &f));
  TRY_OR_CLEAN(load_forms(file, &f));
  TRY_OR_CLEAN(follow_indices(&f, first));
  rc = trx_new_gaussians(f.shell_count, f.momenta, f.is_cartesian, f.centres, f.primitive_count,
                         f.shell_of_primitive, f.exponents, f.weights, f.ao_count, f.shell_of_ao,
                         f.normalization, basis);
cleanup:
  free_fields(&f);
  return rc;
}
