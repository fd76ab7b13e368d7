#include "pair_sums.h"

#include <stdlib.h>

/* High enough that one round of a walk adds about a million keys at most. */
#define EFFORT_OF_A_KEY 128

trx_rc trx_pair_sum_begin(trx_pair_sum* sum, trx_sum_kind kind, int64_t orbitals,
                          const double* matrix) {
  sum->kind = kind;
  sum->orbitals = orbitals;
  sum->matrix = matrix;
  if (kind == TRX_SPIN_SWAP) {
    sum->last_place = calloc((size_t)(orbitals * orbitals) + 1, sizeof(int32_t));
    if (!sum->last_place) return trx_no_memory();
  }
  if (kind == TRX_COULOMB || kind == TRX_LIKE_SPINS) {
    sum->pair_numbers = trx_allocate(orbitals * orbitals, sizeof(int32_t));
    if (!sum->pair_numbers) return trx_no_memory();
    int32_t pair = 0;
    for (int64_t p = 0; p < orbitals; p++)
      for (int64_t r = 0; r <= p; r++, pair++)
        sum->pair_numbers[p * orbitals + r] = sum->pair_numbers[r * orbitals + p] = pair;
  }
  return TREXIO_SUCCESS;
}

void trx_pair_sum_release(trx_pair_sum* sum) {
  free(sum->density.slots);
  free(sum->pair_numbers);
  free(sum->last_place);
}

static inline double integral(const trx_pair_sum* sum, int64_t left, int64_t right) {
  const int64_t row = TRX_MAX(left, right), column = TRX_MIN(left, right);
  if (row < sum->first_row || row >= sum->end_row) return 0;
  return sum->matrix[(row - sum->first_row) * sum->end_row + column];
}

static double coulomb_row(const trx_pair_sum* sum, const trx_member* group, int32_t row) {
  const int32_t* with_p = sum->pair_numbers + group[row].first * sum->orbitals;
  const int32_t* with_q = sum->pair_numbers + group[row].second * sum->orbitals;
  double total = 0;
  for (const trx_member* other = group; other < group + row; other++)
    total += other->amplitude * integral(sum, with_p[other->first], with_q[other->second]);
  return group[row].amplitude * total;
}

static double like_spins_row(const trx_pair_sum* sum, const trx_member* group, int32_t row) {
  const int32_t* with_p = sum->pair_numbers + group[row].first * sum->orbitals;
  const int32_t* with_q = sum->pair_numbers + group[row].second * sum->orbitals;
  double total = 0;
  for (const trx_member* other = group; other < group + row; other++) {
    const double coulomb = integral(sum, with_p[other->first], with_q[other->second]);
    const double exchange = integral(sum, with_p[other->second], with_q[other->first]);
    total += other->amplitude * (coulomb - exchange);
  }
  return group[row].amplitude * total;
}

static double overlap_row(const trx_pair_sum* sum, const trx_member* group, int32_t row) {
  const double* row_p = sum->matrix + group[row].first * sum->orbitals;
  const double* column_q = sum->matrix + group[row].second;
  double total = 0;
  for (const trx_member* other = group; other < group + row; other++)
    total += other->amplitude * row_p[other->second] * column_q[other->first * sum->orbitals];
  return group[row].amplitude * total;
}

/* A place that an earlier group left behind shows by the member that is there now. */
static double swap_row(trx_pair_sum* sum, const trx_member* group, int32_t row) {
  const int64_t p = group[row].first, q = group[row].second;
  const int32_t place = sum->last_place[q * sum->orbitals + p];
  sum->last_place[p * sum->orbitals + q] = row;
  if (place >= row || group[place].first != q || group[place].second != p) return 0;
  return group[row].amplitude * group[place].amplitude;
}

static inline uint64_t label(const trx_member* member) {
  return (uint64_t)member->first << 16 | member->second;
}

/* No two members of a group have one label, so no key is 0. */
static trx_rc add_density_row(trx_sparse_sums* density, const trx_member* group, int32_t row) {
  const uint64_t own = label(&group[row]);
  const double amplitude = group[row].amplitude;
  TRY(trx_sparse_reserve(density, row));
  for (const trx_member* other = group; other < group + row; other++) {
    const uint64_t key = TRX_MAX(own, label(other)) << 32 | TRX_MIN(own, label(other));
    trx_sparse_add(density, key, amplitude * other->amplitude);
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_add_rows(trx_pair_sum* sum, const trx_member* group, int32_t size, int32_t* row,
                    int64_t* effort) {
  double total = 0;
  int64_t spent = 0;
  int32_t next = *row;
  for (; next < size && spent < *effort; next++) {
    switch (sum->kind) {
      case TRX_DENSITY:
        TRY(add_density_row(&sum->density, group, next));
        spent += EFFORT_OF_A_KEY * (int64_t)next;
        break;
      case TRX_COULOMB:
        total += coulomb_row(sum, group, next);
        spent += next;
        break;
      case TRX_LIKE_SPINS:
        total += like_spins_row(sum, group, next);
        spent += 2 * (int64_t)next;
        break;
      case TRX_SPIN_OVERLAP:
        total += overlap_row(sum, group, next);
        spent += next;
        break;
      case TRX_SPIN_SWAP:
        total += swap_row(sum, group, next);
        break;
      default:
        total += next;
    }
  }
  sum->total += total;
  *effort -= spent;
  *row = next;
  return TREXIO_SUCCESS;
}
