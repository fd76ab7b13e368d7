#include "fletcher.h"

#include <string.h>

#include "support/loops.h"

#define ROW_BYTES (2 * TRX_WORD_COLUMNS)
#define USUAL_LOOK_AHEAD (4 * TRX_KIB)

/* Modulo 65535 with end-around carry, so only zero becomes zero. */
static uint64_t fold(uint64_t sum) { return sum == 0 ? 0 : (sum - 1) % 65535 + 1; }

/* A word enters the second sum once for each word from itself to the end. */
static uint64_t words_from(const trx_fletcher* sum, size_t offset) {
  return (sum->size + 1) / 2 - offset / 2;
}

static void add_byte(trx_fletcher* sum, size_t offset, uint8_t byte) {
  const uint64_t word = offset % 2 == 0 ? (uint64_t)byte << 8 : byte;
  sum->of_words += word;
  sum->of_sums += word * fold(words_from(sum, offset));
}

/* The loop takes words in the order of the machine. Modulo 65535, swapping the bytes of a word
 * multiplies it by 256. */
static void add_rows(trx_fletcher* sum, size_t offset, const uint8_t* bytes, int rows) {
  trx_column_sums columns;
  uint64_t of_words = 0, of_sums = 0;
  uint16_t to_big_endian;
  memcpy(&to_big_endian, (const uint8_t[]){0, 1}, sizeof to_big_endian);
  trx_sum_columns(&columns, bytes, rows, sum->ahead ? sum->ahead : USUAL_LOOK_AHEAD);
  for (int column = 0; column < TRX_WORD_COLUMNS; column++) {
    of_words += columns.of_words[column];
    of_sums += (uint64_t)TRX_WORD_COLUMNS * columns.of_sums[column] -
               (uint64_t)column * columns.of_words[column];
  }
  of_sums += of_words * fold(words_from(sum, offset + (size_t)rows * ROW_BYTES));
  sum->of_words = fold(sum->of_words + of_words * to_big_endian);
  sum->of_sums = fold(sum->of_sums + of_sums * to_big_endian);
}

void trx_fletcher_add(trx_fletcher* sum, size_t offset, const void* bytes, size_t size) {
  const uint8_t* next = bytes;
  const size_t end = offset + size;
  if (offset % 2 == 1 && offset < end) add_byte(sum, offset++, *next++);
  /* Rows are read faster where they do not straddle two lines of the cache. */
  const bool can_align = end - offset > 2 * ROW_BYTES && (uintptr_t)next % 2 == 0;
  while (can_align && (uintptr_t)next % ROW_BYTES != 0) add_byte(sum, offset++, *next++);
  while (end - offset >= ROW_BYTES) {
    const size_t rows = TRX_MIN((end - offset) / ROW_BYTES, TRX_MOST_WORD_ROWS);
    add_rows(sum, offset, next, (int)rows);
    offset += rows * ROW_BYTES;
    next += rows * ROW_BYTES;
  }
  while (offset < end) add_byte(sum, offset++, *next++);
}

void trx_fletcher_finish(const trx_fletcher* sum, uint8_t checksum[TRX_CHECKSUM_BYTES]) {
  const uint64_t both = fold(sum->of_sums) << 16 | fold(sum->of_words);
  for (int i = 0; i < TRX_CHECKSUM_BYTES; i++) checksum[i] = (uint8_t)(both >> 8 * i);
}

void trx_fletcher32(const void* bytes, size_t size, uint8_t checksum[TRX_CHECKSUM_BYTES]) {
  trx_fletcher sum = {.size = size};
  trx_fletcher_add(&sum, 0, bytes, size);
  trx_fletcher_finish(&sum, checksum);
}
