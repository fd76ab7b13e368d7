#include "pair_walk.h"

#include <pthread.h>
#include <stdlib.h>

#include "pair_sums.h"
#include "support/workers.h"

/* In about nanoseconds: what a thread does in one round, and the steps of grouping. */
#define EFFORT_OF_A_ROUND (INT64_C(1) << 27)
#define EFFORT_OF_A_MEMBER 24

/* Many parts share out the work evenly, but each looks at all ways to take outer electrons. */
#define PARTS_FOR_A_THREAD 32
#define CHEAP_LOOKS (INT64_C(1) << 22)

/* Below this many members, a second thread costs more than it gives. */
#define FEW_MEMBERS 20000

/* One thread's place in the walk, from the outermost loop to the innermost. */
typedef struct {
  trx_groups outer;
  int64_t next_outer;
  trx_members determinants; /* of one outer group, by their inner strings */
  trx_removal inner_removal;
  trx_groups inner;
  int64_t next_inner;
  int32_t row;
  trx_pair_sum sum;
  bool is_done;
  char apart[128]; /* so that no two threads write to one cache line */
} walker;

struct trx_pair_walk {
  trx_removal outer_removal; /* its part is the next that no walker has taken */
  pthread_mutex_t lock;      /* guards that part */
  int64_t batch;
  int threads;
  walker* walkers;
};

static trx_rc next_outer_part(trx_pair_walk* walk, walker* own, int64_t* effort) {
  pthread_mutex_lock(&walk->lock);
  const trx_removal removal = walk->outer_removal;
  if (removal.part < removal.parts) walk->outer_removal.part++;
  pthread_mutex_unlock(&walk->lock);
  own->is_done = removal.part == removal.parts;
  if (own->is_done) return TREXIO_SUCCESS;
  const int64_t looks = removal.strings->count * trx_removals(removal.strings, removal.taken);
  *effort -= looks + EFFORT_OF_A_MEMBER * looks / removal.parts;
  own->next_outer = 0;
  return trx_group_by_rest(&removal, NULL, &own->outer);
}

static trx_rc next_outer_group(const trx_pair_walk* walk, walker* own) {
  const trx_strings* strings = walk->outer_removal.strings;
  const trx_member* first = own->outer.members.at + own->outer.starts[own->next_outer];
  const trx_member* end = own->outer.members.at + own->outer.starts[++own->next_outer];
  int64_t count = 0;
  for (const trx_member* member = first; member < end; member++)
    count += strings->starts[member->string + 1] - strings->starts[member->string];
  if (count < 2) return TREXIO_SUCCESS;

  TRY(trx_members_reserve(&own->determinants, count));
  own->determinants.count = count;
  trx_member* next = own->determinants.at;
  for (const trx_member* member = first; member < end; member++) {
    const int64_t* starts = strings->starts + member->string;
    for (int64_t at = starts[0]; at < starts[1]; at++, next++) {
      *next = *member;
      next->amplitude *= strings->partners[at].coefficient;
      next->string = strings->partners[at].string;
    }
  }
  trx_removal* removal = &own->inner_removal;
  removal->part = 0;
  removal->parts = 1 + count * trx_removals(removal->strings, removal->taken) / walk->batch;
  return TREXIO_SUCCESS;
}

static trx_rc next_inner_part(walker* own, int64_t* effort) {
  trx_removal* removal = &own->inner_removal;
  const int64_t looks = own->determinants.count * trx_removals(removal->strings, removal->taken);
  *effort -= looks + EFFORT_OF_A_MEMBER * looks / removal->parts;
  TRY(trx_group_by_rest(removal, &own->determinants, &own->inner));
  removal->part++;
  own->next_inner = 0;
  return TREXIO_SUCCESS;
}

static trx_rc sum_inner_group(walker* own, int64_t* effort) {
  const int32_t* starts = own->inner.starts + own->next_inner;
  const int32_t size = starts[1] - starts[0];
  TRY(trx_add_rows(&own->sum, own->inner.members.at + starts[0], size, &own->row, effort));
  if (own->row == size) {
    own->row = 0;
    own->next_inner++;
  }
  return TREXIO_SUCCESS;
}

/* Four nested loops, written so that they can be left and taken up again at any point. */
static trx_rc walk_a_round(void* context, int64_t index, int worker) {
  trx_pair_walk* walk = context;
  walker* own = &walk->walkers[index];
  int64_t effort = EFFORT_OF_A_ROUND;
  (void)worker;
  while (effort > 0 && !own->is_done) {
    if (own->next_inner < own->inner.count) TRY(sum_inner_group(own, &effort));
    else if (own->inner_removal.part < own->inner_removal.parts) TRY(next_inner_part(own, &effort));
    else if (own->next_outer < own->outer.count) TRY(next_outer_group(walk, own));
    else TRY(next_outer_part(walk, own, &effort));
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_pair_walk_advance(trx_pair_walk* walk, double* share_done) {
  TRY(trx_run_tasks(walk->threads, walk->threads, walk_a_round, walk));
  double parts_done = (double)walk->outer_removal.part;
  for (int thread = 0; thread < walk->threads; thread++) {
    const walker* one = &walk->walkers[thread];
    if (!one->is_done) parts_done -= 1 - (double)one->next_outer / (double)(one->outer.count + 1);
  }
  *share_done = TRX_MAX(parts_done, 0) / (double)walk->outer_removal.parts;
  return TREXIO_SUCCESS;
}

static int64_t outer_parts(const trx_pair_walk* walk) {
  const trx_removal* removal = &walk->outer_removal;
  const int64_t looks =
      1 + removal->strings->count * trx_removals(removal->strings, removal->taken);
  const int64_t for_balance = TRX_MIN(PARTS_FOR_A_THREAD, 1 + CHEAP_LOOKS / looks) * walk->threads;
  return TRX_MAX(for_balance, 1 + looks / walk->batch);
}

static trx_rc prepare(trx_pair_walk* walk, const trx_expansion* expansion, const int32_t* taken,
                      trx_sum_kind kind, const double* matrix) {
  const int inner = taken[1] > 0 ? 1 : 0, outer = 1 - inner;
  const trx_removal outer_removal = {
      &expansion->spins[outer], expansion->marks, taken[outer], 1, 0, 0};
  const trx_removal inner_removal = {
      &expansion->spins[inner], expansion->marks, taken[inner], 2, 0, 0};
  const int64_t determinants = expansion->spins[0].starts[expansion->spins[0].count];
  const double members = (double)determinants * trx_removals(&expansion->spins[0], taken[0]) *
                         trx_removals(&expansion->spins[1], taken[1]);
  const int threads = members < FEW_MEMBERS ? 1 : trx_thread_count();
  walk->walkers = calloc((size_t)threads, sizeof(walker));
  if (!walk->walkers) return trx_no_memory();
  walk->threads = threads;
  walk->outer_removal = outer_removal;
  walk->outer_removal.parts = outer_parts(walk);
  for (int thread = 0; thread < threads; thread++) {
    walk->walkers[thread].inner_removal = inner_removal;
    TRY(trx_pair_sum_begin(&walk->walkers[thread].sum, kind, expansion->orbitals, matrix));
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_pair_walk_new(const trx_expansion* expansion, int32_t up, int32_t down, int32_t kind,
                         const double* matrix, int64_t batch, trx_pair_walk** result) {
  const int32_t taken[2] = {up, down};
  REQUIRE(up >= 0 && up <= 2, 2);
  REQUIRE(down >= 0 && down <= 2 - up && up + down > 0, 3);
  REQUIRE(kind >= 0 && kind < TRX_SUM_KINDS, 4);
  REQUIRE(batch > 0, 6);
  trx_pair_walk* walk = calloc(1, sizeof *walk);
  if (!walk || pthread_mutex_init(&walk->lock, NULL) != 0) {
    free(walk);
    return trx_no_memory();
  }
  walk->batch = batch;
  const trx_rc rc = prepare(walk, expansion, taken, (trx_sum_kind)kind, matrix);
  if (rc == TREXIO_SUCCESS) *result = walk;
  else trx_pair_walk_free(walk);
  return rc;
}

void trx_pair_walk_set_window(trx_pair_walk* walk, int64_t first_row, int64_t end_row) {
  for (int thread = 0; thread < walk->threads; thread++) {
    walk->walkers[thread].sum.first_row = first_row;
    walk->walkers[thread].sum.end_row = end_row;
  }
}

void trx_pair_walk_free(trx_pair_walk* walk) {
  if (!walk) return;
  for (int thread = 0; thread < walk->threads; thread++) {
    walker* one = &walk->walkers[thread];
    trx_groups_release(&one->outer);
    trx_groups_release(&one->inner);
    trx_pair_sum_release(&one->sum);
    free(one->determinants.at);
  }
  pthread_mutex_destroy(&walk->lock);
  free(walk->walkers);
  free(walk);
}

double trx_pair_walk_total(const trx_pair_walk* walk) {
  double total = 0;
  for (int thread = 0; thread < walk->threads; thread++) total += walk->walkers[thread].sum.total;
  return total;
}

int64_t trx_pair_walk_held(const trx_pair_walk* walk) {
  int64_t held = 0;
  for (int thread = 0; thread < walk->threads; thread++)
    held += walk->walkers[thread].sum.density.count;
  return held;
}

void trx_pair_walk_take(trx_pair_walk* walk, int32_t* indices, double* values) {
  int64_t taken = 0;
  for (int thread = 0; thread < walk->threads; thread++) {
    trx_sparse_sums* density = &walk->walkers[thread].sum.density;
    const int64_t count = density->count;
    trx_sparse_take(density, indices + 4 * taken, values + taken);
    taken += count;
  }
}
