#include "sparse_sums.h"

#include <stdlib.h>

trx_rc trx_sparse_reserve(trx_sparse_sums* sums, int64_t more) {
  if (2 * (sums->count + more) <= sums->size) return TREXIO_SUCCESS;
  trx_sparse_sums larger = {.size = trx_slots_for(sums->count + more)};
  if ((uint64_t)larger.size > SIZE_MAX / sizeof(trx_keyed_sum)) return trx_no_memory();
  larger.slots = calloc((size_t)larger.size, sizeof(trx_keyed_sum));
  if (!larger.slots) return trx_no_memory();
  for (int64_t slot = 0; slot < sums->size; slot++)
    if (sums->slots[slot].key)
      trx_sparse_add(&larger, sums->slots[slot].key, sums->slots[slot].sum);
  free(sums->slots);
  *sums = larger;
  return TREXIO_SUCCESS;
}

void trx_sparse_take(trx_sparse_sums* sums, int32_t* indices, double* values) {
  const trx_keyed_sum empty = {0, 0};
  for (int64_t slot = 0; slot < sums->size; slot++) {
    const trx_keyed_sum entry = sums->slots[slot];
    if (entry.key == 0) continue;
    for (int shift = 48; shift >= 0; shift -= 16) *indices++ = (uint16_t)(entry.key >> shift);
    *values++ = entry.sum;
    sums->slots[slot] = empty;
  }
  sums->count = 0;
}
