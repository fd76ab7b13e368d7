#include "log.h"

#include <errno.h>
#include <string.h>

#include "backends/place_bytes.h"
#include "support/system.h"
#include "support/words.h"

/* A log is its pages, each after its offset, and then a trailer: the mark, the number of pages, the
 * length of the file, and a checksum of the pages and the length. */
#define LOG_MARK "TRXLOG02"
#define FIRST_LOG_MARK "TRXLOG01"
#define ENTRY (8 + TRX_PAGE)
#define TRAILER 32
#define CHECKSUM_SEED UINT64_C(0xcbf29ce484222325)
#define BLOCK_BYTES (64 * ENTRY)

static uint64_t checksum(uint64_t sum, const char* bytes, size_t size) {
  for (size_t i = 0; i < size; i += 8) {
    sum = (sum ^ trx_load_word(bytes + i)) * UINT64_C(0x100000001b3);
    sum ^= sum >> 32;
  }
  return sum;
}

static bool write_through(trx_buffer* block, const trx_overlay* overlay, int64_t start,
                          int64_t length) {
  uint64_t sum = CHECKSUM_SEED, count = 0;
  for (int64_t page = trx_overlay_next(overlay, 0); page < length;
       page = trx_overlay_next(overlay, page + TRX_PAGE), count++) {
    char* entry = block->data + block->size;
    trx_store_word(entry, (uint64_t)page);
    if (!trx_overlay_read(overlay, page, TRX_PAGE, entry + 8)) return false;
    sum = checksum(sum, entry, ENTRY);
    if ((block->size += ENTRY) < BLOCK_BYTES) continue;
    if (!trx_write_at(overlay->place->fd, block->data, block->size, start)) return false;
    start += BLOCK_BYTES;
    block->size = 0;
  }
  char* trailer = block->data + block->size;
  memcpy(trailer, LOG_MARK, 8);
  trx_store_word(trailer + 8, count);
  trx_store_word(trailer + 16, (uint64_t)length);
  trx_store_word(trailer + 24, checksum(sum, trailer + 16, 8));
  return trx_write_at(overlay->place->fd, block->data, block->size + TRAILER, start);
}

bool trx_log_write(const trx_overlay* overlay, int64_t start, int64_t length) {
  trx_buffer block = {0};
  errno = ENOMEM;
  const bool is_written = trx_reserve(&block, BLOCK_BYTES) == TREXIO_SUCCESS &&
                          write_through(&block, overlay, start, length);
  trx_release(&block);
  return is_written;
}

bool trx_log_ends_file(const trx_place* place, int64_t length, bool* is_found) {
  char trailer[TRAILER] = {0};
  const int64_t end = trx_place_size(place) - TRAILER;
  if (end >= length && trx_read_place(place, trailer, TRAILER, end) < 0) return false;
  *is_found = memcmp(trailer, LOG_MARK, 8) == 0 && trx_load_word(trailer + 16) == (uint64_t)length;
  return true;
}

bool trx_log_load(trx_overlay* overlay, bool is_marked, int64_t* length, bool* is_found) {
  char trailer[TRAILER] = {0}, entry[ENTRY] = {0};
  const int64_t end = *length - TRAILER;
  *is_found = false;
  if (end < 0) return true;
  if (trx_read_place(overlay->place, trailer, TRAILER, end) < 0) return false;
  const uint64_t count = trx_load_word(trailer + 8), new_length = trx_load_word(trailer + 16);
  const bool counts =
      memcmp(trailer, FIRST_LOG_MARK, 8) == 0 || (is_marked && memcmp(trailer, LOG_MARK, 8) == 0);
  if (!counts || count > (uint64_t)end / ENTRY) return true;
  const int64_t start = end - (int64_t)count * ENTRY;
  uint64_t sum = CHECKSUM_SEED, lowest = 0;
  bool is_whole = new_length <= (uint64_t)start;
  for (int64_t at = start; is_whole && at < end; at += ENTRY) {
    if (trx_read_place(overlay->place, entry, ENTRY, at) < 0) return false;
    const uint64_t page = trx_load_word(entry);
    is_whole =
        page >= lowest && page % TRX_PAGE == 0 && page / TRX_PAGE < (uint64_t)start / TRX_PAGE;
    if (is_whole && !trx_overlay_redirect(overlay, (int64_t)page, at + 8, ENTRY)) return false;
    lowest = page + TRX_PAGE;
    sum = checksum(sum, entry, ENTRY);
  }
  *is_found = is_whole && checksum(sum, trailer + 16, 8) == trx_load_word(trailer + 24);
  if (*is_found) *length = (int64_t)new_length;
  else trx_overlay_clear(overlay);
  return true;
}
