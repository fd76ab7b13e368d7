#include "loops.h"

#include <string.h>

#include "basics.h"
#include "loops_vector.h"

bool trx_allows_vectors = true;

static int bits_in(uint64_t word) {
  word -= (word >> 1) & UINT64_C(0x5555555555555555);
  word = (word & UINT64_C(0x3333333333333333)) + ((word >> 2) & UINT64_C(0x3333333333333333));
  word = (word + (word >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
  return (int)((word * UINT64_C(0x0101010101010101)) >> 56);
}

int64_t trx_count_bits(const bitfield_t* words, int32_t count) {
  int64_t bits = 0;
  for (int32_t i = 0; i < count; i++) bits += bits_in((uint64_t)words[i]);
  return bits;
}

/* The bits of a spin's last word that stand for no orbital. */
static uint64_t unused_bits(const trx_occupation* rule) {
  return rule->orbitals % 64 ? UINT64_MAX << (rule->orbitals % 64) : 0;
}

static bool is_past_orbitals(const bitfield_t* up, const trx_occupation* rule) {
  return (uint64_t)(up[rule->words - 1] | up[2 * rule->words - 1]) & unused_bits(rule);
}

int64_t trx_first_past_orbitals(const bitfield_t* list, int64_t count, const trx_occupation* rule) {
  for (int64_t i = 0; unused_bits(rule) && i < count; i++) {
    if (is_past_orbitals(list + 2 * rule->words * i, rule)) return i;
  }
  return -1;
}

int64_t trx_first_bad_determinant(const bitfield_t* list, int64_t count,
                                  const trx_occupation* rule) {
  for (int64_t i = VECTOR_PART(trx_vector_good_determinants(list, count, rule, unused_bits(rule)));
       i < count; i++) {
    const bitfield_t* up = list + 2 * rule->words * i;
    if (trx_count_bits(up, rule->words) != rule->up ||
        trx_count_bits(up + rule->words, rule->words) != rule->down || is_past_orbitals(up, rule))
      return i;
  }
  return -1;
}

int64_t trx_first_bad_index(const int32_t* indices, int64_t count, int32_t base, int64_t limit) {
  /* In unsigned arithmetic an index below the base is a very large one. */
  const uint32_t end = (uint32_t)TRX_MIN(limit, (int64_t)INT32_MAX + 1 - base);
  for (int64_t i = VECTOR_PART(trx_vector_good_indices(indices, count, base, end)); i < count;
       i++) {
    if ((uint32_t)indices[i] - (uint32_t)base >= end) return i;
  }
  return -1;
}

void trx_shift_indices(int32_t* to, const int32_t* from, int64_t count, int32_t shift) {
  for (int64_t i = 0; i < count; i++) to[i] = (int32_t)((uint32_t)from[i] + (uint32_t)shift);
}

void trx_narrow_indices(void* to, const int32_t* from, int64_t count, int bytes) {
  int64_t i = VECTOR_PART(trx_vector_narrow(to, from, count, bytes));
  if (bytes == 1) {
    for (; i < count; i++) ((uint8_t*)to)[i] = (uint8_t)from[i];
  } else {
    for (; i < count; i++) ((uint16_t*)to)[i] = (uint16_t)from[i];
  }
}

void trx_widen_indices(int32_t* to, const void* from, int64_t count, int bytes) {
  int64_t i = VECTOR_PART(trx_vector_widen(to, from, count, bytes));
  if (bytes == 1) {
    for (; i < count; i++) to[i] = ((const uint8_t*)from)[i];
  } else {
    for (; i < count; i++) to[i] = ((const uint16_t*)from)[i];
  }
}

int32_t trx_largest_narrow_index(const void* indices, int64_t count, int bytes) {
  uint8_t of_one_byte = 0;
  uint16_t of_two_bytes = 0;
  if (bytes == 1) {
    for (int64_t i = 0; i < count; i++)
      of_one_byte = TRX_MAX(of_one_byte, ((const uint8_t*)indices)[i]);
    return of_one_byte;
  }
  for (int64_t i = 0; i < count; i++)
    of_two_bytes = TRX_MAX(of_two_bytes, ((const uint16_t*)indices)[i]);
  return of_two_bytes;
}

void trx_sum_columns(trx_column_sums* sums, const uint8_t* bytes, int rows, size_t ahead) {
  trx_column_sums own = {{0}, {0}};
  (void)ahead;
  for (int row = VECTOR_PART(trx_vector_sum_columns(&own, bytes, rows, ahead)); row < rows; row++) {
    uint16_t words[TRX_WORD_COLUMNS];
    memcpy(words, bytes + (size_t)row * sizeof words, sizeof words);
    for (int column = 0; column < TRX_WORD_COLUMNS; column++) {
      own.of_words[column] += words[column];
      own.of_sums[column] += own.of_words[column];
    }
  }
  *sums = own;
}
