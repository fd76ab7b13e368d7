#include "fletcher.h"

#include <string.h>

/* Words are summed in columns, side by side. With more rows, 32 bits would not hold the sums. */
#define COLUMNS 16
#define ROWS 256
#define BLOCK_BYTES (2 * COLUMNS * ROWS)

typedef struct {
  uint64_t of_words, of_sums;
} sums;

/* Modulo 65535 with end-around carry, so only zero becomes zero. */
static uint64_t fold(uint64_t sum) { return sum == 0 ? 0 : (sum - 1) % 65535 + 1; }

/* Takes the words in the order of the machine. */
static void add_block(sums* total, const uint8_t* bytes) {
  uint32_t of_words[COLUMNS] = {0}, of_sums[COLUMNS] = {0};
  for (int row = 0; row < ROWS; row++, bytes += 2 * COLUMNS) {
    uint16_t words[COLUMNS];
    memcpy(words, bytes, sizeof words);
    for (int column = 0; column < COLUMNS; column++) {
      of_words[column] += words[column];
      of_sums[column] += of_words[column];
    }
  }
  /* A word enters the second sum once for each word from itself to the end. */
  total->of_sums += total->of_words * COLUMNS * ROWS;
  for (int column = 0; column < COLUMNS; column++) {
    total->of_sums += (uint64_t)COLUMNS * of_sums[column] - (uint64_t)column * of_words[column];
    total->of_words += of_words[column];
  }
  *total = (sums){fold(total->of_words), fold(total->of_sums)};
}

/* Modulo 65535, swapping the bytes of a word multiplies it by 256. */
static sums as_big_endian(sums native) {
  uint16_t factor;
  memcpy(&factor, (const uint8_t[]){0, 1}, sizeof factor);
  return (sums){native.of_words * factor, native.of_sums * factor};
}

uint32_t trx_fletcher32(const uint8_t* bytes, size_t size) {
  sums total = {0, 0};
  size_t done = 0;
  for (; done + BLOCK_BYTES <= size; done += BLOCK_BYTES) add_block(&total, bytes + done);
  total = as_big_endian(total);
  for (; done < size; done += 2) {
    total.of_words += (uint64_t)(bytes[done] << 8 | (done + 1 < size ? bytes[done + 1] : 0));
    total.of_sums += total.of_words;
  }
  return (uint32_t)(fold(total.of_sums) << 16 | fold(total.of_words));
}
