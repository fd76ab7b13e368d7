/* A chunk whose only filter is the checksum: its bytes as they are, and Fletcher-32 after them.
 * HDF5 tells where it lies, and the rest is done without it. */
#ifndef TRX_PLAIN_CHUNK_H
#define TRX_PLAIN_CHUNK_H

#include "backends/hdf5/packing/fletcher.h"
#include "open_file.h"

typedef struct {
  int64_t address;
  trx_fletcher sum; /* of what has been written or read so far; it has the size of the chunk */
  uint8_t checksum[TRX_CHECKSUM_BYTES];
} trx_plain_chunk;

/* Bytes that follow each other in the file, and wait to be written together: the system caches a
 * file in large pages only if it gets them whole. All zeros is an empty one. */
typedef struct {
  int64_t start, end;
  int count;
  trx_piece pieces[TRX_MOST_PIECES];
} trx_gathered;

/* Adds bytes to those that a new chunk has, with the checksum that all then have. Zeros follow the
 * first. The bytes and the chunk must stay as they are until what is gathered has been written. */
void trx_fill_plain_chunk(trx_journal* journal, trx_gathered* gathered, trx_plain_chunk* chunk,
                          size_t offset, const void* bytes, size_t size);
void trx_write_gathered(trx_journal* journal, trx_gathered* gathered);

/* Bytes of the file that have been read in one go, for the chunks in them. */
typedef struct {
  int64_t start;
  trx_buffer bytes;
} trx_span;

static inline bool trx_span_has(const trx_span* span, int64_t address, size_t size) {
  return span->bytes.size > 0 && address >= span->start &&
         address + (int64_t)size <= span->start + (int64_t)span->bytes.size;
}

trx_rc trx_read_span(const trx_journal* journal, trx_span* span, int64_t start, int64_t end);

/* Gives the first `size` bytes, and in `rest` the others with the checksum, which it verifies. Any
 * thread may do this. */
trx_rc trx_read_plain_chunk(const trx_journal* journal, const trx_span* span,
                            trx_plain_chunk* chunk, void* bytes, size_t size, char* rest);

#endif
