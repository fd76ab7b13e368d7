/* Goes through the pairs of different determinants that an operator connects.
 *
 * An operator on some up and down electrons connects two determinants if taking that many from
 * each leaves the same rest. Such pairs are found in two steps, and no others are looked at. First
 * the distinct strings of one spin, the outer one, are grouped by their rest. Then the determinants
 * of each such group are grouped by the rest of their inner string.
 *
 * The work is done in short rounds, between which the caller can show progress, or stop. */
#ifndef TRX_PAIR_WALK_H
#define TRX_PAIR_WALK_H

#include "expansion.h"

typedef struct trx_pair_walk trx_pair_walk;

/* `up` and `down` electrons are taken, one or two in all. With two, p is the up or else the lower
 * orbital. With one, that is q, and p is 0. `kind` is a trx_sum_kind. A thread groups about `batch`
 * members at a time. The expansion and the matrix must outlive the walk. */
trx_rc trx_pair_walk_new(const trx_expansion* expansion, int32_t up, int32_t down, int32_t kind,
                         const double* matrix, int64_t batch, trx_pair_walk** result);
void trx_pair_walk_free(trx_pair_walk* walk);

/* Says which integrals the matrix has, as pair_sums.h describes. At first it has none. */
void trx_pair_walk_set_window(trx_pair_walk* walk, int64_t first_row, int64_t end_row);

/* One round. The share is 1 at the end, and only then. */
trx_rc trx_pair_walk_advance(trx_pair_walk* walk, double* share_done);

/* The sum so far, in which each pair counts once. */
double trx_pair_walk_total(const trx_pair_walk* walk);

/* For TRX_DENSITY: how many records are held, and their p, q, r, s and values, which are then
 * forgotten. Records with the same indices are to be added up. */
int64_t trx_pair_walk_held(const trx_pair_walk* walk);
void trx_pair_walk_take(trx_pair_walk* walk, int32_t* indices, double* values);

#endif
