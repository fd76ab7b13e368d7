/* A chunk whose only filter is the checksum: its bytes as they are, and Fletcher-32 after them.
 * HDF5 tells where it lies, and the rest is done without it. */
#ifndef TRX_PLAIN_CHUNK_H
#define TRX_PLAIN_CHUNK_H

#include "backends/hdf5/packing/fletcher.h"
#include "open_file.h"

typedef struct {
  int64_t address;
  trx_fletcher sum; /* of what has been written or read so far; it has the size of the chunk */
} trx_plain_chunk;

/* Adds bytes to those that a new chunk has, with the checksum that all then have. Zeros follow the
 * first. */
void trx_fill_plain_chunk(trx_h5_file* file, trx_plain_chunk* chunk, size_t offset,
                          const void* bytes, size_t size);

/* Gives the first `size` bytes, and verifies all. Any thread may do this. */
trx_rc trx_read_plain_chunk(const trx_h5_file* file, trx_plain_chunk chunk, void* bytes,
                            size_t size);

#endif
