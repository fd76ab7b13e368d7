#include "journal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "backends/backend.h"
#include "support/system.h"
#include "support/words.h"

#define PAGE 4096

/* A log is its pages, each after its 8-byte offset, and then a trailer: this mark, the number of
 * pages, the length of the file, and a checksum of the pages and the length. Integers are
 * little-endian. */
#define LOG_MARK "TRXLOG01"
#define LOG_ENTRY (8 + PAGE)
#define TRAILER 32
#define CHECKSUM_SEED UINT64_C(0xcbf29ce484222325)

typedef struct {
  int64_t offset;
  unsigned char* entry; /* as in the log */
} page;

static page* pages_of(const trx_journal* journal) { return (page*)(void*)journal->pages.data; }

static int64_t page_count(const trx_journal* journal) {
  return (int64_t)(journal->pages.size / sizeof(page));
}

static unsigned char* bytes_of(const page* held) { return held->entry + 8; }

int64_t trx_journal_held_bytes(const trx_journal* journal) { return page_count(journal) * PAGE; }

static uint64_t checksum(uint64_t sum, const unsigned char* bytes, size_t size) {
  for (size_t i = 0; i < size; i += 8) {
    sum = (sum ^ trx_load_word(bytes + i)) * UINT64_C(0x100000001b3);
    sum ^= sum >> 32;
  }
  return sum;
}

static void drop_pages(trx_journal* journal) {
  for (int64_t i = 0; i < page_count(journal); i++) free(pages_of(journal)[i].entry);
  trx_release(&journal->pages);
}

/* The position of the first held page that ends after the offset. */
static int64_t search(const trx_journal* journal, int64_t offset) {
  int64_t low = 0, high = page_count(journal);
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (pages_of(journal)[middle].offset + PAGE <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

static bool read_padded(int fd, void* bytes, size_t size, int64_t offset) {
  const int64_t found = trx_read_at(fd, bytes, size, offset);
  if (found >= 0) memset((char*)bytes + found, 0, size - (size_t)found);
  return found >= 0;
}

/* The held page that starts at the offset, read from the file if it is new; or NULL. */
static page* hold_page(trx_journal* journal, int64_t offset) {
  const int64_t position = search(journal, offset), count = page_count(journal);
  if (position < count && pages_of(journal)[position].offset == offset)
    return &pages_of(journal)[position];
  const page fresh = {offset, malloc(LOG_ENTRY)};
  errno = ENOMEM;
  if (!fresh.entry || !read_padded(journal->fd, bytes_of(&fresh), PAGE, offset) ||
      trx_append(&journal->pages, &fresh, sizeof fresh) != TREXIO_SUCCESS) {
    free(fresh.entry);
    return NULL;
  }
  page* place = &pages_of(journal)[position];
  memmove(place + 1, place, (size_t)(count - position) * sizeof *place);
  *place = fresh;
  trx_store_word(fresh.entry, (uint64_t)offset);
  return place;
}

static bool hold(trx_journal* journal, int64_t offset, size_t size, const char* bytes) {
  for (size_t done = 0, step; done < size; done += step) {
    const int64_t at = offset + (int64_t)done, inside = at % PAGE;
    const page* held = hold_page(journal, at - inside);
    if (!held) return false;
    step = TRX_MIN(size - done, (size_t)(PAGE - inside));
    memcpy(bytes_of(held) + inside, bytes + done, step);
  }
  return true;
}

bool trx_journal_read(const trx_journal* journal, int64_t offset, size_t size, void* bytes) {
  const int64_t end = offset + (int64_t)size;
  if (!read_padded(journal->fd, bytes, size, offset)) return false;
  for (int64_t i = search(journal, offset);
       i < page_count(journal) && pages_of(journal)[i].offset < end; i++) {
    const page* held = &pages_of(journal)[i];
    const int64_t from = TRX_MAX(offset, held->offset), to = TRX_MIN(end, held->offset + PAGE);
    memcpy((char*)bytes + (from - offset), bytes_of(held) + (from - held->offset),
           (size_t)(to - from));
  }
  return true;
}

static bool may_touch_file(const trx_journal* journal) {
  return journal->is_writable && trx_is_owner(journal->owner);
}

static void note_failure(trx_journal* journal) {
  if (!journal->failure) journal->failure = errno ? errno : EIO;
}

static int64_t next_page(int64_t offset) { return (offset + PAGE - 1) / PAGE * PAGE; }

void trx_journal_write(trx_journal* journal, int64_t offset, size_t size, const void* bytes,
                       bool is_bulk) {
  if (journal->failure && is_bulk) return;
  const bool is_live = !journal->failure && may_touch_file(journal);
  const size_t held =
      is_live ? (size_t)TRX_MIN(TRX_MAX(next_page(TRX_MAX(journal->committed, 1)) - offset, 0),
                                (int64_t)size)
              : size;
  journal->length = TRX_MAX(journal->length, offset + (int64_t)size);
  trx_expect_write(journal->fd, size - held, offset + (int64_t)held);
  if (hold(journal, offset, held, bytes) &&
      trx_write_at(journal->fd, (const char*)bytes + held, size - held, offset + (int64_t)held))
    return;
  note_failure(journal);
  if (!is_bulk) hold(journal, offset, size, bytes);
}

/* Data must be on the device before a log that refers to them can be. */
static bool write_log(trx_journal* journal, int64_t length, bool sync) {
  int64_t offset = next_page(TRX_MAX(TRX_MAX(length, journal->length), journal->committed));
  uint64_t sum = CHECKSUM_SEED;
  unsigned char trailer[TRAILER];
  for (int64_t i = 0; i < page_count(journal); i++, offset += LOG_ENTRY) {
    if (!trx_write_at(journal->fd, pages_of(journal)[i].entry, LOG_ENTRY, offset)) return false;
    sum = checksum(sum, pages_of(journal)[i].entry, LOG_ENTRY);
  }
  memcpy(trailer, LOG_MARK, 8);
  trx_store_word(trailer + 8, (uint64_t)page_count(journal));
  trx_store_word(trailer + 16, (uint64_t)length);
  trx_store_word(trailer + 24, checksum(sum, trailer + 16, 8));
  if ((sync && !trx_sync(journal->fd)) || !trx_write_at(journal->fd, trailer, TRAILER, offset))
    return false;
  journal->has_log = true;
  return !sync || trx_sync(journal->fd);
}

/* The first page, with the length that HDF5 believes, goes first. */
static bool apply_log(trx_journal* journal, int64_t length, bool sync) {
  for (int64_t i = 0; i < page_count(journal); i++) {
    const page* held = &pages_of(journal)[i];
    if (!trx_write_at(journal->fd, bytes_of(held), PAGE, held->offset)) return false;
  }
  if ((sync && !trx_sync(journal->fd)) || !trx_resize(journal->fd, length)) return false;
  drop_pages(journal);
  journal->has_log = false;
  journal->committed = journal->length = length;
  return true;
}

void trx_journal_commit(trx_journal* journal, int64_t length, bool sync) {
  if (journal->failure || !may_touch_file(journal)) return;
  const bool is_logged = page_count(journal) == 0 || write_log(journal, length, sync);
  if (!is_logged || !apply_log(journal, length, sync)) note_failure(journal);
}

/* Holds the pages of a whole log, if the file ends in one. False on a failure of the system. */
static bool load_log(trx_journal* journal) {
  unsigned char trailer[TRAILER], entry[LOG_ENTRY];
  const int64_t end = journal->length - TRAILER;
  uint64_t sum = CHECKSUM_SEED;
  if (end < 0) return true;
  if (!read_padded(journal->fd, trailer, TRAILER, end)) return false;
  const uint64_t count = trx_load_word(trailer + 8), length = trx_load_word(trailer + 16);
  if (memcmp(trailer, LOG_MARK, 8) != 0 || count > (uint64_t)end / LOG_ENTRY) return true;
  const int64_t start = end - (int64_t)count * LOG_ENTRY;
  bool is_whole = length <= (uint64_t)start;
  for (int64_t at = start; is_whole && at < end; at += LOG_ENTRY) {
    if (!read_padded(journal->fd, entry, LOG_ENTRY, at)) return false;
    const uint64_t offset = trx_load_word(entry);
    is_whole = offset % PAGE == 0 && offset / PAGE < (uint64_t)start / PAGE;
    if (is_whole && !hold(journal, (int64_t)offset, PAGE, (const char*)entry + 8)) return false;
    sum = checksum(sum, entry, LOG_ENTRY);
  }
  journal->has_log = is_whole && checksum(sum, trailer + 16, 8) == trx_load_word(trailer + 24);
  if (journal->has_log) journal->length = (int64_t)length;
  else drop_pages(journal);
  return true;
}

static bool wants_lock(void) {
  const char* setting = getenv("HDF5_USE_FILE_LOCKING");
  return !setting || (strcasecmp(setting, "FALSE") != 0 && strcmp(setting, "0") != 0);
}

/* The mark is on disk from the start, and the first commit replaces it. */
static trx_rc start_if_new(trx_journal* journal) {
  char start[8];
  if (!trx_journal_read(journal, 0, sizeof start, start))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read");
  if (journal->length > 0 && memcmp(start, TRX_UNFINISHED_MARK, sizeof start) != 0)
    return TREXIO_SUCCESS;
  if (!journal->is_writable)
    return trx_fail(TREXIO_OPEN_ERROR, "its writer stopped before it saved anything");
  if (journal->length > 0 && !trx_resize(journal->fd, 0))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot create");
  journal->committed = journal->length = 0;
  return trx_write_at(journal->fd, TRX_UNFINISHED_MARK, sizeof start, 0)
             ? TREXIO_SUCCESS
             : trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot create");
}

/* A reader leaves a log where it is, and reads through it. */
trx_rc trx_journal_open(trx_journal* journal, const char* path, bool writable) {
  *journal =
      (trx_journal){.fd = trx_open_at(AT_FDCWD, path, writable ? O_RDWR | O_CREAT : O_RDONLY),
                    .owner = trx_this_process()};
  if (journal->fd < 0) return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open");
  if (wants_lock()) {
    TRY(trx_lock(journal->fd, TRX_LOCK_FLOCK, writable));
    journal->is_locked = true;
  }
  if ((journal->length = trx_file_size(journal->fd)) < 0 || !load_log(journal))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read");
  if (writable && journal->has_log && !apply_log(journal, journal->length, true)) {
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno,
                          "cannot finish the commit of an interrupted writer");
  }
  journal->committed = journal->length;
  journal->is_writable = writable;
  return start_if_new(journal);
}

void trx_journal_trim(trx_journal* journal, int64_t length) {
  if (length >= journal->committed || !may_touch_file(journal)) return;
  /* Held pages past the new end would hide later writes. */
  if (search(journal, next_page(length)) < page_count(journal) || !trx_resize(journal->fd, length))
    return;
  journal->committed = journal->length = length;
}

trx_rc trx_journal_close(trx_journal* journal) {
  drop_pages(journal);
  if (journal->fd < 0) return TREXIO_SUCCESS;
  /* Only gives space back: HDF5 ignores what follows the length that it knows. */
  if (may_touch_file(journal) && !journal->has_log &&
      trx_file_size(journal->fd) > journal->committed)
    trx_resize(journal->fd, journal->committed);
  if (journal->is_locked && trx_is_owner(journal->owner)) trx_unlock(journal->fd, TRX_LOCK_FLOCK);
  if (trx_close(journal->fd) || !journal->is_writable) return TREXIO_SUCCESS;
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot write");
}
