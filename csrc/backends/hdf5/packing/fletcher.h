/* The Fletcher-32 checksum as HDF5 has it: over big-endian pairs of bytes, starting from zero. */
#ifndef TRX_FLETCHER_H
#define TRX_FLETCHER_H

#include "support/basics.h"

#define TRX_CHECKSUM_BYTES 4

/* The checksum of `size` bytes, which are zeros until they are added. The sums start as 0. */
typedef struct {
  size_t size;
  uint64_t of_words, of_sums;
  size_t ahead; /* if not 0, the memory so far after a piece is about to be used */
} trx_fletcher;

/* Pieces may come in any order. */
void trx_fletcher_add(trx_fletcher* sum, size_t offset, const void* bytes, size_t size);

/* Both give it as HDF5 stores it after a chunk. */
void trx_fletcher_finish(const trx_fletcher* sum, uint8_t checksum[TRX_CHECKSUM_BYTES]);
void trx_fletcher32(const void* bytes, size_t size, uint8_t checksum[TRX_CHECKSUM_BYTES]);

#endif
