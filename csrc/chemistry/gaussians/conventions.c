#include "conventions.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { ALPHABETICAL, MOLDEN_ORDER, GAUSSIAN_ORDER, GAMESS_ORDER };
enum { EACH, X_TO_THE_L, XYZ, ALL_SCALED, RADIAL_PART };

static const char* const order_names[] = {"alphabetical", "Molden", "Gaussian", "GAMESS"};
static const char* const norm_names[] = {"each normalized", "x^l normalized", "xyz normalized",
                                         "all scaled by (2l-1)!!", "radial part normalized"};

static const char usual_d[] = "xx yy zz xy xz yz";
static const char usual_f[] = "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz";
static const char usual_g[] =
    "xxxx yyyy zzzz xxxy xxxz xyyy yyyz xzzz yzzz xxyy xxzz yyzz xxyz xyyz xyzz";
static const char gamess_f[] = "xxx yyy zzz xxy xxz xyy yyz xzz yzz xyz";
static const char gamess_h[] =
    "xxxxx yyyyy zzzzz xxxxy xxxxz xyyyy yyyyz xzzzz yzzzz xxxyy xxxzz xxyyy yyyzz xxzzz yyzzz "
    "xxxyz xyyyz xyzzz xxyyz xxyzz xyyzz";
static const char gamess_i[] =
    "xxxxxx yyyyyy zzzzzz xxxxxy xxxxxz xyyyyy yyyyyz xzzzzz yzzzzz xxxxyy xxxxzz xxyyyy yyyyzz "
    "xxzzzz yyzzzz xxxxyz xyyyyz xyzzzz xxxyyy xxxzzz yyyzzz xxxyyz xxxyzz xxyyyz xyyyzz xxyzzz "
    "xyyzzz xxyyzz";

/* By order and l. Gaussian goes on in reverse alphabetical order. */
static const char* const spelled[COUNT(order_names)][TRX_HIGHEST_MOMENTUM + 1] = {
    [MOLDEN_ORDER] = {[2] = usual_d, usual_f, usual_g},
    [GAUSSIAN_ORDER] = {[2] = usual_d, usual_f},
    [GAMESS_ORDER] = {[2] = usual_d, gamess_f, usual_g, gamess_h, gamess_i},
};

typedef struct {
  const char* name;
  int32_t traits[TRX_TRAIT_COUNT];
  bool has_cartesian, has_spherical; /* beyond p, in the orbitals that it prints */
} known_program;

static const known_program programs[] = {
    {"GAMESS", {GAMESS_ORDER, EACH, false, true, 0}, true, false},
    {"Gaussian", {GAUSSIAN_ORDER, EACH, false, true, 0}, true, true},
    {"Molden", {MOLDEN_ORDER, EACH, false, true, 0}, true, true},
    {"ORCA", {ALPHABETICAL, EACH, false, false, 1 << 3 | 1 << 4}, false, true},
    {"PySCF", {ALPHABETICAL, RADIAL_PART, true, true, 0}, true, true},
};

const char* trx_cartesian_order_name(int order) {
  return order >= 0 && order < COUNT(order_names) ? order_names[order] : NULL;
}

const char* trx_cartesian_norm_name(int norm) {
  return norm >= 0 && norm < COUNT(norm_names) ? norm_names[norm] : NULL;
}

double trx_cartesian_norm(int norm, int l, double share) {
  if (norm == X_TO_THE_L) return share;
  if (norm == XYZ) return share * trx_odd_factorial(l);
  if (norm == ALL_SCALED) return trx_odd_factorial(l);
  if (norm == RADIAL_PART && l > 1) return share * 4 * TRX_PI / (2 * l + 1);
  return 1;
}

static trx_rc find_program(const char* name, const known_program** program) {
  for (int i = 0; i < COUNT(programs); i++) {
    *program = &programs[i];
    if (strcasecmp(name, programs[i].name) == 0) return TREXIO_SUCCESS;
  }
  return trx_fail(TREXIO_INVALID_ARG_2,
                  "the program must be GAMESS, Gaussian, Molden, ORCA or PySCF, not '%s'", name);
}

trx_rc trx_program_traits(const char* program, int32_t* traits) {
  const known_program* known;
  TRY(find_program(program, &known));
  for (int i = 0; i < TRX_TRAIT_COUNT; i++) traits[i] = known->traits[i];
  return TREXIO_SUCCESS;
}

/* The place of their k-th monomial in our order, or -1. */
static int cartesian_place(int order, int l, int k) {
  const char* words = spelled[order][l];
  if (order == ALPHABETICAL || l <= 1) return k;
  if (!words) return order == GAUSSIAN_ORDER ? trx_monomial_count(l) - 1 - k : -1;
  int b = 0, c = 0;
  const char* word = words + k * (l + 1);
  for (int i = 0; i < l; i++) {
    if (word[i] == 'y') b++;
    if (word[i] == 'z') c++;
  }
  return trx_monomial_place(b, c);
}

static bool cartesian_map(const int32_t* traits, int l, int32_t* places, double* factors) {
  int powers[TRX_MOST_MONOMIALS][3];
  trx_monomials(l, powers);
  for (int k = 0; k < trx_monomial_count(l); k++) {
    places[k] = cartesian_place(traits[TRX_ORDER], l, k);
    if (places[k] < 0) return false;
    double share = 1;
    for (int axis = 0; axis < 3; axis++) share *= trx_odd_factorial(powers[places[k]][axis]);
    share /= trx_odd_factorial(l);
    factors[k] = sqrt(trx_cartesian_norm(traits[TRX_NORM], l, share) / share);
  }
  return true;
}

static void spherical_map(const int32_t* traits, int l, int32_t* places, double* factors) {
  const bool is_xyz = l == 1 && traits[TRX_HAS_P_AS_XYZ];
  for (int m = -l; m <= l; m++) {
    const int ours = trx_harmonic_place(m);
    int theirs = traits[TRX_HAS_RISING_M] ? m + l : ours;
    if (is_xyz) theirs = (ours + 2) % 3; /* ours are z, x, y */
    const bool is_negated = !is_xyz && ((traits[TRX_NEGATED_M] >> abs(m)) & 1);
    places[theirs] = ours;
    factors[theirs] = is_negated ? -1 : 1;
  }
}

bool trx_shell_map(const int32_t* traits, int l, bool is_cartesian, int32_t* places,
                   double* factors) {
  if (l < 0 || l > TRX_HIGHEST_MOMENTUM) return false;
  if (is_cartesian) return cartesian_map(traits, l, places, factors);
  spherical_map(traits, l, places, factors);
  return true;
}

/* Of x^l times the radial part. Two primitives overlap by (pi / p)^(3/2) (2l - 1)!! / (2p)^l, where
 * p is the sum of their exponents. */
static double squared_norm(const trx_shell* shell) {
  double sum = 0;
  for (int64_t i = 0; i < shell->primitive_count; i++) {
    for (int64_t j = 0; j < shell->primitive_count; j++) {
      const trx_primitive *a = &shell->primitives[i], *b = &shell->primitives[j];
      const double p = a->exponent + b->exponent;
      sum += a->weight * b->weight * pow(TRX_PI / p, 1.5) / pow(2 * p, shell->l);
    }
  }
  return sum * trx_odd_factorial(shell->l);
}

trx_rc trx_ao_map(const trx_gaussians* basis, const char* program, int32_t* index, double* factor) {
  const known_program* known;
  int32_t places[TRX_MOST_MONOMIALS], next = 0;
  double factors[TRX_MOST_MONOMIALS];
  TRY(find_program(program, &known));
  for (int64_t s = 0; s < basis->shell_count; s++) {
    const trx_shell* shell = &basis->shells[s];
    const bool has_form = shell->is_cartesian ? known->has_cartesian : known->has_spherical;
    if ((shell->l > 1 && !has_form) ||
        !trx_shell_map(known->traits, shell->l, shell->is_cartesian, places, factors)) {
      return trx_fail(TREXIO_FAILURE, "%s has no order for %s functions with l = %d", known->name,
                      shell->is_cartesian ? "Cartesian" : "spherical", shell->l);
    }
    const double norm = sqrt(fmax(squared_norm(shell), 0));
    for (int k = 0; k < shell->size; k++) {
      const int64_t ao = shell->aos[places[k]];
      const double scale = norm * basis->normalization[ao];
      if (scale == 0) return trx_inconsistent("an atomic orbital is zero");
      index[ao] = next++;
      factor[ao] = factors[k] / scale;
    }
  }
  return TREXIO_SUCCESS;
}
