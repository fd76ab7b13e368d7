/* The loops with AVX2 or NEON. Each works in whole vectors, and returns how many
 * leading elements it has converted or found good. */
#ifndef TRX_LOOPS_VECTOR_H
#define TRX_LOOPS_VECTOR_H

#include "column_sums.h"
#include "occupation.h"
#include "vectors.h"

#ifdef TRX_HAVE_VECTORS
int64_t trx_vector_good_determinants(const bitfield_t* list, int64_t count,
                                     const trx_occupation* rule, uint64_t unused_bits);
int64_t trx_vector_good_indices(const int32_t* indices, int64_t count, int32_t base, uint32_t end);
int64_t trx_vector_narrow(void* to, const int32_t* from, int64_t count, int bytes);
int64_t trx_vector_widen(int32_t* to, const void* from, int64_t count, int bytes);
int trx_vector_sum_columns(trx_column_sums* sums, const uint8_t* bytes, int rows, size_t ahead);
#endif

#endif
