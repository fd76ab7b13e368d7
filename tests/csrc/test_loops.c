/* The vector loops and the portable ones each find the planted fault, wherever it is. */
#include "check.h"
#include "support/loops.h"
#include "support/loops_vector.h"

#define LONGEST 70

/* A vector loop that gave up at once would find every fault too. */
#define DOES_BULK(call, count, step) (!VECTOR_PART(1) || VECTOR_PART(call) > (count) - (step))

static void flip(bitfield_t* spin, int orbital) {
  spin[orbital / 64] ^= (bitfield_t)(UINT64_C(1) << orbital % 64);
}

static void determinants(int orbitals, int count) {
  const trx_occupation rule = {(orbitals + 63) / 64, orbitals, 2, 1};
  bitfield_t* list = calloc((size_t)(2 * rule.words * count), sizeof *list);
  for (int i = 0; i < count; i++) {
    bitfield_t* up = list + 2 * rule.words * i;
    flip(up, orbitals - 1);
    flip(up, rand() % (orbitals - 1));
    flip(up + rule.words, 0);
  }
  CHECK(trx_first_bad_determinant(list, count, &rule) == -1);
  CHECK(DOES_BULK(trx_vector_good_determinants(list, count, &rule, 0), count, 4));
  for (int i = count - 1; i >= 0; i--) {
    bitfield_t* up = list + 2 * rule.words * i;
    const int fault = rand() % (orbitals % 64 ? 4 : 2);
    if (fault < 2) flip(up + fault * rule.words, rand() % orbitals);
    if (fault == 2) flip(up, orbitals - 1), flip(up, orbitals);
    if (fault == 3) flip(up + rule.words, 0), flip(up + rule.words, 64 * rule.words - 1);
    CHECK(trx_first_bad_determinant(list, count, &rule) == i);
  }
  free(list);
}

static void indices(int32_t limit, int32_t base, int count) {
  const int32_t faults[] = {base - 1, limit + base, INT32_MIN, INT32_MAX};
  const int bytes = limit <= 256 ? 1 : 2;
  int32_t list[LONGEST], again[LONGEST];
  uint16_t narrow[LONGEST];
  for (int i = 0; i < count; i++) list[i] = base + (i % 3 ? rand() % limit : limit - 1);
  CHECK(trx_first_bad_index(list, count, base, limit) == -1);
  CHECK(trx_first_bad_index(list, count, base, INT64_MAX) == -1);
  CHECK(DOES_BULK(trx_vector_good_indices(list, count, base, (uint32_t)limit), count, 16));
  if (base == 0) {
    trx_narrow_indices(narrow, list, count, bytes);
    for (int i = 0; i < count; i++)
      CHECK(list[i] == (bytes == 1 ? ((uint8_t*)narrow)[i] : narrow[i]));
    trx_widen_indices(again, narrow, count, bytes);
    CHECK(memcmp(again, list, (size_t)count * sizeof *list) == 0);
  }
  for (int i = count - 1; i >= 0; i--) {
    list[i] = faults[rand() % 4];
    CHECK(trx_first_bad_index(list, count, base, limit) == i);
  }
}

/* Words of all ones give the largest sums. */
static void columns(int rows, bool are_all_ones) {
  static uint16_t words[TRX_MOST_WORD_ROWS][TRX_WORD_COLUMNS];
  trx_column_sums found;
  for (int i = 0; i < rows * TRX_WORD_COLUMNS; i++)
    words[i / TRX_WORD_COLUMNS][i % TRX_WORD_COLUMNS] =
        (uint16_t)(are_all_ones ? UINT16_MAX : rand());
  CHECK(DOES_BULK(trx_vector_sum_columns(&found, (const uint8_t*)words, rows, 0), rows, 4));
  trx_sum_columns(&found, (const uint8_t*)words, rows, 4096);
  for (int column = 0; column < TRX_WORD_COLUMNS; column++) {
    uint64_t of_words = 0, of_sums = 0;
    for (int row = 0; row < rows; row++) of_sums += of_words += words[row][column];
    CHECK(found.of_words[column] == of_words && found.of_sums[column] == of_sums);
  }
}

int main(void) {
  for (int vectors = 0; vectors <= 1; vectors++) {
    trx_allows_vectors = vectors;
    srand(1);
    for (int rows = 1; rows <= TRX_MOST_WORD_ROWS; rows++) columns(rows, rows % 2 == 0);
    for (int orbitals = 2; orbitals <= 600; orbitals++) determinants(orbitals, 1 + orbitals % 13);
    for (int count = 1; count <= LONGEST; count++) {
      for (int32_t limit = 1; limit <= 65536; limit *= 16)
        indices(limit, 0, count), indices(limit, 1, count);
    }
  }
  return 0;
}
