/* Eight bytes as one word, the first in its lowest place, on any machine. */
#ifndef TRX_WORDS_H
#define TRX_WORDS_H

#include <stdint.h>
#include <string.h>

static inline uint64_t trx_load_word(const void* bytes) {
  const unsigned char* b = bytes;
  return (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
         (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
}

/* The same for up to eight bytes. */
static inline uint64_t trx_load_number(const void* bytes, int size) {
  unsigned char word[8] = {0};
  memcpy(word, bytes, (size_t)size);
  return trx_load_word(word);
}

static inline void trx_store_word(void* bytes, uint64_t word) {
  word = trx_load_word(&word); /* swaps the bytes on a big-endian machine */
  memcpy(bytes, &word, sizeof word);
}

#endif
