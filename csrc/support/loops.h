/* The loops that touch every record of a stream. */
#ifndef TRX_LOOPS_H
#define TRX_LOOPS_H

#include "column_sums.h"
#include "occupation.h"
#include "vectors.h"

int64_t trx_count_bits(const bitfield_t* words, int32_t count);

/* Each gives the position of the first offender, or -1. */
int64_t trx_first_bad_determinant(const bitfield_t* list, int64_t count,
                                  const trx_occupation* rule);
int64_t trx_first_past_orbitals(const bitfield_t* list, int64_t count, const trx_occupation* rule);
int64_t trx_first_bad_index(const int32_t* indices, int64_t count, int32_t base, int64_t limit);

/* The two arrays may be the same. */
void trx_shift_indices(int32_t* to, const int32_t* from, int64_t count, int32_t shift);

/* Between int32_t and unsigned integers of one or two bytes. */
void trx_narrow_indices(void* to, const int32_t* from, int64_t count, int bytes);
void trx_widen_indices(int32_t* to, const void* from, int64_t count, int bytes);
int32_t trx_largest_narrow_index(const void* indices, int64_t count, int bytes);

/* The sums leave the memory idle, so it may fetch what lies `ahead` bytes further on. */
void trx_sum_columns(trx_column_sums* sums, const uint8_t* bytes, int rows, size_t ahead);

#endif
