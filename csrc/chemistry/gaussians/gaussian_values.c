/* Points go in blocks. Each innermost loop runs over one block, in a form that compilers turn into
 * vector instructions. */
#include "gaussian_values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/vectors.h"
#include "support/workers.h"

#define BLOCK 32
#define BLOCKS_IN_TASK 8
#define ROWS_IN_CACHE 64
#define ALIGNMENT 64
#define MOMENTA (TRX_HIGHEST_MOMENTUM + 1)
#define EACH_POINT(p) for (int p = 0; p < BLOCK; p++)

typedef double row[BLOCK];

/* What a worker knows of the block at hand. The rows come first, so that they are aligned. */
typedef struct {
  row points[3];
  row offsets[3], squared_distance; /* from the centre at hand */
  row monomials[MOMENTA * (MOMENTA + 1) * (MOMENTA + 2) / 6];
  row harmonics[MOMENTA * MOMENTA];
  row waiting[ROWS_IN_CACHE + TRX_MOST_MONOMIALS]; /* AOs that are not yet in the sums */
  int64_t waiting_aos[ROWS_IN_CACHE + TRX_MOST_MONOMIALS];
  int waiting_count;
  int highest_monomials;
  bool has_harmonics[MOMENTA];
  double nearest; /* the least squared distance */
} workspace;

typedef struct {
  const trx_gaussians* basis;
  const double *points, *coefficients;
  int64_t point_count, orbital_count;
  double* values;
  char* memory; /* for each worker, a row of sums for each orbital and then a workspace */
  size_t bytes_per_worker;
} value_job;

/* exp(x) for x from -700 to 0, as 2^k exp(rest), within a few units of the last place. Calls of
 * libm would keep the loop from being vectorized. */
static inline double exp_of_negative(double x) {
  const int32_t k = (int32_t)(x * 1.4426950408889634 - 0.5);
  const double r = (x - k * 0.693145751953125) - k * 1.4286068203094173e-6; /* ln 2, in two parts */
  const double r2 = r * r, r4 = r2 * r2;
  const double low = (1 + r) + r2 * (1. / 2 + r * (1. / 6));
  const double middle = (1. / 24 + r * (1. / 120)) + r2 * (1. / 720 + r * (1. / 5040));
  const double high = (1. / 40320 + r * (1. / 362880)) + r2 * (1. / 3628800 + r * (1. / 39916800));
  const uint64_t bits = (uint64_t)(uint32_t)(k + 1023) << 52;
  double power_of_two;
  memcpy(&power_of_two, &bits, sizeof bits);
  return power_of_two * (low + r4 * (middle + r4 * (high + r4 * (1. / 479001600))));
}

static inline void multiply(double* restrict product, double factor, const double* restrict a,
                            const double* restrict b) {
  EACH_POINT(p) product[p] = factor * a[p] * b[p];
}

static inline void add_multiple(double* restrict sum, double factor, const double* restrict term) {
  EACH_POINT(p) sum[p] += factor * term[p];
}

static inline void move_to(workspace* work, const double* centre) {
  const double x0 = centre[0], y0 = centre[1], z0 = centre[2];
  EACH_POINT(p) {
    const double x = work->offsets[0][p] = work->points[0][p] - x0;
    const double y = work->offsets[1][p] = work->points[1][p] - y0;
    const double z = work->offsets[2][p] = work->points[2][p] - z0;
    work->squared_distance[p] = x * x + y * y + z * z;
  }
  double nearest = HUGE_VAL;
  EACH_POINT(p) nearest = TRX_MIN(nearest, work->squared_distance[p]);
  work->nearest = nearest;
  work->highest_monomials = 0;
  memset(work->has_harmonics, 0, sizeof work->has_harmonics);
}

static inline row* place_of_monomials(workspace* work, int l) {
  return work->monomials + l * (l + 1) * (l + 2) / 6;
}

/* Those of degree n are x times all of degree n - 1, y times those without x, and z times the last.
 */
static inline row* monomials_of(workspace* work, int l) {
  while (work->highest_monomials < l) {
    const int n = ++work->highest_monomials, count = trx_monomial_count(n - 1);
    row *lower = place_of_monomials(work, n - 1), *next = place_of_monomials(work, n);
    for (int i = 0; i < count; i++) multiply(*next++, 1, work->offsets[0], lower[i]);
    for (int i = count - n; i < count; i++) multiply(*next++, 1, work->offsets[1], lower[i]);
    multiply(*next, 1, work->offsets[2], lower[count - 1]);
  }
  return place_of_monomials(work, l);
}

static inline row* harmonics_of(workspace* work, int l, const double* matrix) {
  row* harmonics = work->harmonics + l * l;
  if (work->has_harmonics[l]) return harmonics;
  row* monomials = monomials_of(work, l);
  for (int m = 0; m < 2 * l + 1; m++) {
    row sum = {0};
    for (int i = 0; i < trx_monomial_count(l); i++, matrix++) {
      if (*matrix != 0) add_multiple(sum, *matrix, monomials[i]);
    }
    EACH_POINT(p) harmonics[m][p] = sum[p];
  }
  work->has_harmonics[l] = true;
  return harmonics;
}

/* Each point is screened by itself, so that its value does not depend on its neighbours. */
static inline void add_primitive(double* restrict radial, trx_primitive primitive,
                                 const double* restrict squared_distance) {
  row weights, capped;
  EACH_POINT(p) weights[p] = squared_distance[p] < primitive.squared_reach ? primitive.weight : 0;
  EACH_POINT(p) capped[p] = TRX_MIN(squared_distance[p], primitive.squared_reach);
  EACH_POINT(p) radial[p] += weights[p] * exp_of_negative(-primitive.exponent * capped[p]);
}

static inline void add_shell(workspace* work, const trx_gaussians* basis, const trx_shell* shell) {
  row radial = {0};
  for (int64_t k = 0; k < shell->primitive_count; k++) {
    if (work->nearest < shell->primitives[k].squared_reach)
      add_primitive(radial, shell->primitives[k], work->squared_distance);
  }
  row* angular = shell->is_cartesian ? monomials_of(work, shell->l)
                                     : harmonics_of(work, shell->l, basis->harmonics[shell->l]);
  for (int i = 0; i < shell->size; i++) {
    const int64_t ao = work->waiting_aos[work->waiting_count] = shell->aos[i];
    multiply(work->waiting[work->waiting_count++], basis->normalization[ao], angular[i], radial);
  }
}

static inline void add_waiting(workspace* work, const value_job* job, row* sums) {
  const int count = work->waiting_count;
  work->waiting_count = 0;
  if (!job->coefficients) {
    for (int j = 0; j < count; j++)
      memcpy(sums[work->waiting_aos[j]], work->waiting[j], sizeof(row));
    return;
  }
  for (int64_t i = 0; i < job->orbital_count; i++) {
    const double* coefficients = job->coefficients + i * job->basis->ao_count;
    row sum;
    EACH_POINT(p) sum[p] = sums[i][p];
    for (int j = 0; j < count; j++) {
      const double coefficient = coefficients[work->waiting_aos[j]];
      if (coefficient != 0) add_multiple(sum, coefficient, work->waiting[j]);
    }
    EACH_POINT(p) sums[i][p] = sum[p];
  }
}

static inline bool is_same_place(const double* a, const double* b) {
  return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

/* A block that is not full repeats its last point. */
static inline void fill_block(const value_job* job, int64_t first, workspace* work, row* sums) {
  const int count = (int)TRX_MIN(BLOCK, job->point_count - first);
  for (int axis = 0; axis < 3; axis++) {
    EACH_POINT(p) work->points[axis][p] = job->points[3 * (first + TRX_MIN(p, count - 1)) + axis];
  }
  EACH_POINT(p) work->monomials[0][p] = 1;
  work->waiting_count = 0;
  memset(sums, 0, (size_t)job->orbital_count * sizeof *sums);
  for (int64_t s = 0; s < job->basis->shell_count; s++) {
    const trx_shell* shell = &job->basis->shells[s];
    if (s == 0 || !is_same_place(shell->centre, shell[-1].centre)) move_to(work, shell->centre);
    if (work->nearest < shell->squared_reach) add_shell(work, job->basis, shell);
    if (work->waiting_count >= ROWS_IN_CACHE) add_waiting(work, job, sums);
  }
  add_waiting(work, job, sums);
  for (int64_t i = 0; i < job->orbital_count; i++)
    memcpy(job->values + i * job->point_count + first, sums[i], (size_t)count * sizeof(double));
}

static trx_rc fill_blocks(void* context, int64_t index, int worker) {
  const value_job* job = context;
  char* memory = job->memory + (size_t)worker * job->bytes_per_worker;
  row* sums = (void*)(memory + ALIGNMENT - (uintptr_t)memory % ALIGNMENT);
  workspace* work = (void*)(sums + job->orbital_count);
  const int64_t start = index * BLOCKS_IN_TASK * BLOCK;
  const int64_t end = TRX_MIN(start + BLOCKS_IN_TASK * BLOCK, job->point_count);
  for (int64_t first = start; first < end; first += BLOCK) fill_block(job, first, work, sums);
  return TREXIO_SUCCESS;
}

#ifdef TRX_HAVE_AVX2
/* The same code and the same results, in wider vectors. */
__attribute__((target("avx2"), flatten)) static trx_rc fill_wide_blocks(void* context,
                                                                        int64_t index, int worker) {
  return fill_blocks(context, index, worker);
}
#endif

static trx_task* fastest_task(void) {
#ifdef TRX_HAVE_AVX2
  if (__builtin_cpu_supports("avx2")) return fill_wide_blocks;
#endif
  return fill_blocks;
}

trx_rc trx_gaussian_values(const trx_gaussians* basis, const double* points, int64_t point_count,
                           const double* coefficients, int64_t orbital_count, double* values) {
  REQUIRE(orbital_count >= 0 && (coefficients || orbital_count == basis->ao_count), 5);
  if (point_count <= 0) return TREXIO_SUCCESS;
  const int64_t tasks = (point_count - 1) / (BLOCKS_IN_TASK * BLOCK) + 1;
  const int available = trx_thread_count(), threads = (int)TRX_MIN(available, tasks);
  const size_t bytes = ALIGNMENT + (size_t)orbital_count * sizeof(row) + sizeof(workspace);
  value_job job = {basis, points, coefficients, point_count, orbital_count, values, NULL, bytes};
  job.memory = trx_allocate(threads, bytes);
  if (!job.memory) return trx_no_memory();
  const trx_rc rc = trx_run_tasks(tasks, threads, fastest_task(), &job);
  free(job.memory);
  return rc;
}
