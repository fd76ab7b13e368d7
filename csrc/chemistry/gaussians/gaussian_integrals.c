/* With exponents alpha at A and beta at B, and p = alpha + beta, two primitives overlap as their s
 * functions do, by (pi / p)^(3/2) exp(-alpha beta |A - B|^2 / p), times a factor s(i, j) for each
 * of x, y and z, where i and j are their powers of that coordinate. */
#include "gaussian_integrals.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/workers.h"

#define POWERS (TRX_HIGHEST_MOMENTUM + 2) /* the operators raise a power by one */
#define SHELLS_WORTH_THREADS 64

typedef double factor_table[POWERS][POWERS];

typedef struct {
  const trx_shell *a, *b;
  int powers_a[TRX_MOST_MONOMIALS][3], powers_b[TRX_MOST_MONOMIALS][3];
  factor_table s[3], kinetic[3];
  double block[TRX_MOST_MONOMIALS * TRX_MOST_MONOMIALS];
  double half_done[TRX_MOST_MONOMIALS * TRX_MOST_MONOMIALS];
} shell_pair;

typedef struct {
  const trx_gaussians* basis;
  int kind;
  int64_t end;
  double* matrix;
  shell_pair* pairs; /* one for each worker */
} integral_job;

/* Obara and Saika, up to i = last_i and j = last_j, from s(0, 0) = 1:
 *   p s(i + 1, j) = -beta (A - B) s(i, j) + (i s(i - 1, j) + j s(i, j - 1)) / 2
 *   p s(i, j + 1) = alpha (A - B) s(i, j) + (i s(i - 1, j) + j s(i, j - 1)) / 2 */
static void overlap_factors(factor_table s, int last_i, int last_j, double alpha, double beta,
                            double gap) {
  const double half = 0.5 / (alpha + beta);
  const double from_a = -2 * half * beta * gap, from_b = 2 * half * alpha * gap;
  s[0][0] = 1;
  for (int i = 0; i < last_i; i++)
    s[i + 1][0] = from_a * s[i][0] + (i ? half * i * s[i - 1][0] : 0);
  for (int i = 0; i <= last_i; i++) {
    for (int j = 0; j < last_j; j++) {
      const double lower = (i ? i * s[i - 1][j] : 0) + (j ? j * s[i][j - 1] : 0);
      s[i][j + 1] = from_b * s[i][j] + half * lower;
    }
  }
}

/* Half the overlap of the derivatives. That of x^i exp(-alpha x^2) has i x^(i-1) - 2 alpha x^(i+1).
 */
static void kinetic_factors(shell_pair* pair, int axis, double alpha, double beta) {
  double (*s)[POWERS] = pair->s[axis];
  for (int i = 0; i <= pair->a->l; i++) {
    for (int j = 0; j <= pair->b->l; j++) {
      double sum = 4 * alpha * beta * s[i + 1][j + 1];
      if (i) sum -= 2 * beta * i * s[i - 1][j + 1];
      if (j) sum -= 2 * alpha * j * s[i + 1][j - 1];
      if (i && j) sum += i * j * s[i - 1][j - 1];
      pair->kinetic[axis][i][j] = sum / 2;
    }
  }
}

/* Turns the overlap along an axis into the integral of -x = -(x - B) - B. */
static void dipole_factors(shell_pair* pair, int axis) {
  double (*s)[POWERS] = pair->s[axis];
  for (int i = 0; i <= pair->a->l; i++) {
    for (int j = 0; j <= pair->b->l; j++) s[i][j] = -s[i][j + 1] - pair->b->centre[axis] * s[i][j];
  }
}

static void add_primitives(shell_pair* pair, int kind, double alpha, double beta, double weight) {
  const int la = pair->a->l, lb = pair->b->l, extra = kind == TRX_OVERLAP ? 0 : 1;
  for (int axis = 0; axis < 3; axis++) {
    const double gap = pair->a->centre[axis] - pair->b->centre[axis];
    overlap_factors(pair->s[axis], la + extra, lb + extra, alpha, beta, gap);
    if (kind == TRX_KINETIC) kinetic_factors(pair, axis, alpha, beta);
    if (kind == TRX_DIPOLE_X + axis) dipole_factors(pair, axis);
  }
  double* element = pair->block;
  for (int row = 0; row < trx_monomial_count(la); row++) {
    for (int column = 0; column < trx_monomial_count(lb); column++) {
      const int *i = pair->powers_a[row], *j = pair->powers_b[column];
      const double x = pair->s[0][i[0]][j[0]], y = pair->s[1][i[1]][j[1]];
      const double z = pair->s[2][i[2]][j[2]];
      double value = x * y * z;
      if (kind == TRX_KINETIC) {
        value = pair->kinetic[0][i[0]][j[0]] * y * z + x * pair->kinetic[1][i[1]][j[1]] * z +
                x * y * pair->kinetic[2][i[2]][j[2]];
      }
      *element++ += weight * value;
    }
  }
}

/* Fills the block, with axes (monomial of a, monomial of b). */
static void contract(shell_pair* pair, int kind) {
  const trx_shell *a = pair->a, *b = pair->b;
  /* Normalized primitives that have decayed further overlap by less than 1e-20. */
  const double largest_decay = 50 + 3 * (a->l + b->l);
  double squared_gap = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double gap = a->centre[axis] - b->centre[axis];
    squared_gap += gap * gap;
  }
  const int elements = trx_monomial_count(a->l) * trx_monomial_count(b->l);
  memset(pair->block, 0, (size_t)elements * sizeof *pair->block);
  for (int64_t i = 0; i < a->primitive_count; i++) {
    for (int64_t j = 0; j < b->primitive_count; j++) {
      const double alpha = a->primitives[i].exponent, beta = b->primitives[j].exponent;
      const double decay = alpha * beta / (alpha + beta) * squared_gap;
      if (decay > largest_decay) continue;
      const double width = TRX_PI / (alpha + beta);
      const double weight = a->primitives[i].weight * b->primitives[j].weight;
      add_primitives(pair, kind, alpha, beta, weight * width * sqrt(width) * exp(-decay));
    }
  }
}

/* From the axes (other, monomial) to (orbital of the shell, other). */
static void to_orbitals(const trx_gaussians* basis, const trx_shell* shell, int others,
                        const double* from, double* to) {
  const int monomials = trx_monomial_count(shell->l);
  for (int i = 0; i < shell->size; i++) {
    for (int other = 0; other < others; other++) {
      const double* row = from + other * monomials;
      double sum = 0;
      if (shell->is_cartesian) {
        sum = row[i];
      } else {
        const double* harmonic = basis->harmonics[shell->l] + i * monomials;
        for (int k = 0; k < monomials; k++) sum += harmonic[k] * row[k];
      }
      *to++ = basis->normalization[shell->aos[i]] * sum;
    }
  }
}

/* The last shells have the most partners, so they come first. */
static trx_rc fill_rows(void* context, int64_t index, int worker) {
  const integral_job* job = context;
  const trx_gaussians* basis = job->basis;
  shell_pair* pair = &job->pairs[worker];
  const trx_shell* a = pair->a = &basis->shells[job->end - 1 - index];
  trx_monomials(a->l, pair->powers_a);
  for (const trx_shell* b = basis->shells; b <= a; b++) {
    pair->b = b;
    trx_monomials(b->l, pair->powers_b);
    contract(pair, job->kind);
    to_orbitals(basis, b, trx_monomial_count(a->l), pair->block, pair->half_done);
    to_orbitals(basis, a, b->size, pair->half_done, pair->block);
    for (int i = 0; i < a->size; i++) {
      for (int j = 0; j < b->size; j++) {
        const double value = pair->block[i * b->size + j];
        job->matrix[a->aos[i] * basis->ao_count + b->aos[j]] = value;
        job->matrix[b->aos[j] * basis->ao_count + a->aos[i]] = value;
      }
    }
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_gaussian_integrals(const trx_gaussians* basis, int kind, int64_t first, int64_t end,
                              double* matrix) {
  REQUIRE(kind >= TRX_OVERLAP && kind <= TRX_DIPOLE_Z, 2);
  REQUIRE(first >= 0 && first <= end && end <= basis->shell_count, 3);
  const int threads = end < SHELLS_WORTH_THREADS ? 1 : trx_thread_count();
  integral_job job = {basis, kind, end, matrix, trx_allocate(threads, sizeof(shell_pair))};
  if (!job.pairs) return trx_no_memory();
  const trx_rc rc = trx_run_tasks(end - first, threads, fill_rows, &job);
  free(job.pairs);
  return rc;
}
