/* What is summed over the pairs of members that leave one rest. Of the two members, one has the
 * amplitude a and gave up the orbitals p and q, and the other has b, r and s. */
#ifndef TRX_PAIR_SUMS_H
#define TRX_PAIR_SUMS_H

#include "rests.h"
#include "sparse_sums.h"

/* _binding/determinant_kernels.py has these numbers too. */
typedef enum {
  TRX_COUNT,        /* 1 */
  TRX_DENSITY,      /* a b, apart for each p, q, r, s with (p, q) after (r, s) */
  TRX_COULOMB,      /* a b (pr|qs), for the integrals that are in a window */
  TRX_LIKE_SPINS,   /* a b ((pr|qs) - (ps|qr)), likewise */
  TRX_SPIN_OVERLAP, /* a b S[p, s] S[r, q], from the matrix S */
  TRX_SPIN_SWAP,    /* the same for S = 1, in a time that follows the members and not the pairs */
  TRX_SUM_KINDS
} trx_sum_kind;

/* Of the symmetric matrix of integrals with the axes (pair pr, pair qs), a window has the rows from
 * `first_row` to `end_row` - 1, each of `end_row` columns. It stands for the integrals whose higher
 * pair is among its rows. */
typedef struct {
  trx_sum_kind kind;
  int64_t orbitals;
  const double* matrix;
  int64_t first_row, end_row;
  double total;
  trx_sparse_sums density;
  int32_t* pair_numbers; /* (p, r), for the integrals */
  int32_t* last_place;   /* (p, q), for swaps: where in its group that member last was */
} trx_pair_sum;

/* `sum` must be zeroed, and released even if this fails. */
trx_rc trx_pair_sum_begin(trx_pair_sum* sum, trx_sum_kind kind, int64_t orbitals,
                          const double* matrix);
void trx_pair_sum_release(trx_pair_sum* sum);

/* Adds the pairs of each member from *row on with those before it in the group, until `size` is
 * reached or the effort is spent. A unit of effort is about a nanosecond. */
trx_rc trx_add_rows(trx_pair_sum* sum, const trx_member* group, int32_t size, int32_t* row,
                    int64_t* effort);

#endif
