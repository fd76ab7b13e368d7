#include "plain_chunk.h"

#include <errno.h>
#include <string.h>

#define REST_BYTES (16 * TRX_KIB)

void trx_fill_plain_chunk(trx_h5_file* file, trx_plain_chunk* chunk, size_t offset,
                          const void* bytes, size_t size) {
  trx_journal* journal = &file->device.journal;
  const int64_t start = chunk->address + (int64_t)offset;
  const int64_t end = chunk->address + (int64_t)chunk->sum.size;
  uint8_t checksum[TRX_CHECKSUM_BYTES];
  trx_fletcher_add(&chunk->sum, offset, bytes, size);
  trx_fletcher_finish(&chunk->sum, checksum);
  trx_journal_write(journal, start, size, bytes, true);
  if (offset == 0) trx_journal_clear(journal, start + (int64_t)size, end);
  trx_journal_write(journal, end, sizeof checksum, checksum, true);
}

static trx_rc fetch(const trx_h5_file* file, int64_t address, size_t size, void* bytes) {
  if (trx_overlay_read(&file->device.journal.held, address, size, bytes)) return TREXIO_SUCCESS;
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read");
}

trx_rc trx_read_plain_chunk(const trx_h5_file* file, trx_plain_chunk chunk, void* bytes,
                            size_t size) {
  uint8_t rest[REST_BYTES], checksum[TRX_CHECKSUM_BYTES];
  TRY(fetch(file, chunk.address, size, bytes));
  trx_fletcher_add(&chunk.sum, 0, bytes, size);
  for (size_t done = size, step; done < chunk.sum.size; done += step) {
    step = TRX_MIN(chunk.sum.size - done, sizeof rest);
    TRY(fetch(file, chunk.address + (int64_t)done, step, rest));
    trx_fletcher_add(&chunk.sum, done, rest, step);
  }
  TRY(fetch(file, chunk.address + (int64_t)chunk.sum.size, sizeof checksum, rest));
  trx_fletcher_finish(&chunk.sum, checksum);
  if (memcmp(checksum, rest, sizeof checksum) == 0) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_FILE_ERROR, "damaged: the checksum of a chunk is wrong");
}
