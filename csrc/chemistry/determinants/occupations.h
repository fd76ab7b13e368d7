/* What each determinant gives with itself. */
#ifndef TRX_OCCUPATIONS_H
#define TRX_OCCUPATIONS_H

#include "expansion.h"

/* <n_p>, with the axes (spin, orbital). */
void trx_occupations(const trx_expansion* expansion, double* sums);

/* Adds the share of one slice of the determinants in <n_p n_q>. The axes are (spins, p, q), with
 * the spins up-up, down-down and up-down. Like spins have p < q alone. */
trx_rc trx_add_pair_occupations(const trx_expansion* expansion, int64_t slice, int64_t slices,
                                double* sums);

#endif
