/* Sums under keys that are not 0, in a hash table. Zeroed, it is empty. */
#ifndef TRX_SPARSE_SUMS_H
#define TRX_SPARSE_SUMS_H

#include "expansion.h"

typedef struct {
  uint64_t key;
  double sum;
} trx_keyed_sum;

typedef struct {
  trx_keyed_sum* slots;
  int64_t count, size;
} trx_sparse_sums;

/* Makes room for this many further keys. */
trx_rc trx_sparse_reserve(trx_sparse_sums* sums, int64_t more);

static inline void trx_sparse_add(trx_sparse_sums* sums, uint64_t key, double term) {
  const uint64_t last_slot = (uint64_t)sums->size - 1;
  uint64_t slot = trx_scrambled(key) & last_slot;
  while (sums->slots[slot].key != key) {
    if (sums->slots[slot].key == 0) {
      sums->slots[slot].key = key;
      sums->count++;
      break;
    }
    slot = (slot + 1) & last_slot;
  }
  sums->slots[slot].sum += term;
}

/* Writes out each key as its four 16-bit numbers, the highest first, and leaves the table empty. */
void trx_sparse_take(trx_sparse_sums* sums, int32_t* indices, double* values);

#endif
