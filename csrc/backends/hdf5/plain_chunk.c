#include "plain_chunk.h"

#include <errno.h>
#include <string.h>

#define LARGE_PAGE (256 * TRX_KIB)

void trx_write_gathered(trx_journal* journal, trx_gathered* gathered) {
  trx_journal_write_pieces(journal, gathered->start, gathered->pieces, gathered->count);
  gathered->count = 0;
}

static void gather(trx_journal* journal, trx_gathered* gathered, int64_t address, trx_piece piece) {
  if (address != gathered->end) trx_write_gathered(journal, gathered);
  if (gathered->count == 0) gathered->start = address;
  gathered->pieces[gathered->count++] = piece;
  gathered->end = address + (int64_t)piece.size;
  if (gathered->end % LARGE_PAGE == 0 || gathered->count == TRX_MOST_PIECES)
    trx_write_gathered(journal, gathered);
}

static size_t within_page(int64_t address, size_t size) {
  return TRX_MIN(size, (size_t)(LARGE_PAGE - address % LARGE_PAGE));
}

/* Each page is summed just before it is written, and so comes from the memory only once. */
void trx_fill_plain_chunk(trx_journal* journal, trx_gathered* gathered, trx_plain_chunk* chunk,
                          size_t offset, const void* bytes, size_t size) {
  const int64_t start = chunk->address + (int64_t)offset;
  const int64_t end = chunk->address + (int64_t)chunk->sum.size;
  if (offset == 0) trx_journal_clear(journal, start + (int64_t)size, end);
  for (size_t done = 0, step; done < size; done += step) {
    const char* next = (const char*)bytes + done;
    step = within_page(start + (int64_t)done, size - done);
    trx_fletcher_add(&chunk->sum, offset + done, next, step);
    gather(journal, gathered, start + (int64_t)done, (trx_piece){next, step});
  }
  trx_fletcher_finish(&chunk->sum, chunk->checksum);
  gather(journal, gathered, end, (trx_piece){chunk->checksum, sizeof chunk->checksum});
}

static trx_rc fetch(const trx_journal* journal, const trx_span* span, int64_t address, size_t size,
                    void* bytes) {
  if (trx_span_has(span, address, size))
    memcpy(bytes, span->bytes.data + (address - span->start), size);
  else if (!trx_overlay_read(&journal->held, address, size, bytes))
    return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read");
  return TREXIO_SUCCESS;
}

trx_rc trx_read_span(const trx_journal* journal, trx_span* span, int64_t start, int64_t end) {
  span->bytes.size = 0;
  TRY(trx_reserve(&span->bytes, (size_t)(end - start)));
  TRY(fetch(journal, span, start, (size_t)(end - start), span->bytes.data));
  span->start = start;
  span->bytes.size = (size_t)(end - start);
  return TREXIO_SUCCESS;
}

trx_rc trx_read_plain_chunk(const trx_journal* journal, const trx_span* span,
                            trx_plain_chunk* chunk, void* bytes, size_t size, char* rest) {
  const size_t rest_size = chunk->sum.size - size;
  TRY(fetch(journal, span, chunk->address, size, bytes));
  TRY(fetch(journal, span, chunk->address + (int64_t)size, rest_size + TRX_CHECKSUM_BYTES, rest));
  trx_fletcher_add(&chunk->sum, 0, bytes, size);
  chunk->sum.ahead = 0;
  trx_fletcher_add(&chunk->sum, size, rest, rest_size);
  trx_fletcher_finish(&chunk->sum, chunk->checksum);
  if (memcmp(chunk->checksum, rest + rest_size, TRX_CHECKSUM_BYTES) == 0) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_FILE_ERROR, "damaged: the checksum of a chunk is wrong");
}
