#include "means.h"

#include <math.h>
#include <string.h>

#define SAMPLE 2048
#define HASH_BITS 11
#define SHORTEST_MATCH 4
#define BITS_OF_A_MATCH 24

/* A slower means must bring the size down to this share. */
#define WORTHWHILE 0.875

/* What a Huffman code would spend on a byte: the entropy, but one bit at least. */
static double bits_per_byte(const uint8_t* bytes, size_t size) {
  const size_t step = size / SAMPLE | 1; /* odd, so that few periods hide from it */
  uint32_t counts[256] = {0}, total = 0;
  double sum = 0;
  for (size_t i = 0; i < size; i += step, total++) counts[bytes[i]]++;
  for (int value = 0; value < 256; value++)
    if (counts[value] > 1) sum += counts[value] * log2(counts[value]);
  return fmax(log2(total) - sum / total, 1);
}

static uint32_t word_at(const uint8_t* bytes) {
  uint32_t word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

/* The bits that matches would save, where a byte takes `bits` without them. */
static double saved_by_matches(const uint8_t* bytes, size_t size, double bits) {
  uint16_t last_seen[1 << HASH_BITS] = {0};
  double saved = 0;
  for (size_t at = 1, length; at + SHORTEST_MATCH <= size; at += length) {
    const uint32_t word = word_at(bytes + at), hash = word * 2654435761u >> (32 - HASH_BITS);
    const uint8_t* earlier = bytes + last_seen[hash];
    last_seen[hash] = (uint16_t)at;
    length = 1;
    if (word_at(earlier) != word) continue;
    while (at + length < size && earlier[length] == bytes[at + length]) length++;
    saved += fmax((double)length * bits - BITS_OF_A_MATCH, 0);
  }
  return saved;
}

trx_means trx_choose_means(const uint8_t* bytes, size_t size) {
  const double bits = bits_per_byte(bytes, size);
  const size_t sample = TRX_MIN(size, SAMPLE);
  const double saved = saved_by_matches(bytes + (size - sample) / 2, sample, bits);
  if (bits - saved / (double)sample < WORTHWHILE * bits) return TRX_MATCH;
  return bits < WORTHWHILE * 8 ? TRX_HUFFMAN : TRX_STORE;
}
