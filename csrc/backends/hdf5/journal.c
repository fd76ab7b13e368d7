#include "journal.h"

#include <errno.h>
#include <string.h>

#include "backends/place_bytes.h"
#include "backends/signature.h"
#include "log.h"
#include "support/words.h"

#define BLOCK_BYTES (256 * TRX_KIB)

/* Stands at the end of the saved data while the file is longer, with that offset after it. */
#define GROWTH_MARK "TRXGROWN"
#define GROWTH_BYTES 16

static bool may_touch_file(const trx_journal* journal) {
  return journal->is_ready && trx_is_owner(journal->owner);
}

static void note_failure(trx_journal* journal) {
  if (!journal->failure) journal->failure = errno ? errno : EIO;
}

static bool hold(trx_journal* journal, int64_t offset, int64_t size, const char* bytes) {
  for (int64_t done = 0; done < size; done += BLOCK_BYTES) {
    const size_t step = (size_t)TRX_MIN(size - done, BLOCK_BYTES);
    if (!trx_overlay_write(&journal->held, offset + done, step, bytes + done) ||
        !trx_overlay_spill(&journal->held, journal->place->name))
      return false;
  }
  return true;
}

/* Pages are held up to here, so that the mark of a draft or of growth stays. */
static int64_t first_free(const trx_journal* journal) {
  return trx_next_page(journal->committed + GROWTH_BYTES);
}

static void make_growth_mark(char mark[GROWTH_BYTES], int64_t offset) {
  memcpy(mark, GROWTH_MARK, 8);
  trx_store_word(mark + 8, (uint64_t)offset);
}

/* The bytes under the mark are held first, so that HDF5 never sees it and a commit wipes it out. */
static bool mark_growth(trx_journal* journal) {
  char bytes[GROWTH_BYTES];
  const int64_t offset = journal->committed;
  if (journal->has_grown || offset == 0) return true;
  if (!trx_overlay_read(&journal->held, offset, sizeof bytes, bytes) ||
      !trx_overlay_write(&journal->held, offset, sizeof bytes, bytes))
    return false;
  make_growth_mark(bytes, offset);
  return journal->has_grown = trx_write_at(journal->place->fd, bytes, sizeof bytes, offset);
}

static bool hold_or_write(trx_journal* journal, int64_t offset, int64_t size, const char* bytes) {
  const int64_t held = TRX_MIN(TRX_MAX(first_free(journal) - offset, 0), size);
  if (!hold(journal, offset, held, bytes)) return false;
  if (held == size) return true;
  if (offset + size > journal->expected) trx_journal_expect(journal, offset + held, size - held);
  return mark_growth(journal) &&
         trx_write_at(journal->place->fd, bytes + held, (size_t)(size - held), offset + held);
}

void trx_journal_expect(trx_journal* journal, int64_t offset, int64_t size) {
  if (!may_touch_file(journal)) return;
  trx_expect_write(journal->place->fd, (size_t)size, offset);
  journal->expected = offset + size;
}

void trx_journal_write(trx_journal* journal, int64_t offset, size_t size, const void* bytes,
                       bool is_bulk) {
  journal->length = TRX_MAX(journal->length, offset + (int64_t)size);
  if (!journal->failure && may_touch_file(journal)) {
    if (hold_or_write(journal, offset, (int64_t)size, bytes)) return;
    note_failure(journal);
  }
  if (journal->failure && is_bulk) return;
  if (!trx_overlay_write(&journal->held, offset, size, bytes)) note_failure(journal);
}

void trx_journal_write_pieces(trx_journal* journal, int64_t offset, const trx_piece* pieces,
                              int count) {
  const bool is_direct =
      count > 1 && offset >= first_free(journal) && !journal->failure && may_touch_file(journal);
  if (is_direct &&
      !(mark_growth(journal) && trx_write_pieces(journal->place->fd, pieces, count, offset)))
    note_failure(journal);
  for (int i = 0; i < count; i++) {
    if (!is_direct) trx_journal_write(journal, offset, pieces[i].size, pieces[i].bytes, true);
    offset += (int64_t)pieces[i].size;
    journal->length = TRX_MAX(journal->length, offset);
  }
}

/* Past all that has been written, a file has zeros by itself. */
void trx_journal_clear(trx_journal* journal, int64_t start, int64_t end) {
  static char zeros[BLOCK_BYTES]; /* were it const, it would take room in the library's file */
  end = TRX_MIN(end, journal->length);
  for (int64_t at = start; at < end; at += BLOCK_BYTES)
    trx_journal_write(journal, at, (size_t)TRX_MIN(end - at, BLOCK_BYTES), zeros, true);
}

/* What was written before is on the device before anything that is written after. */
static bool barrier(const trx_journal* journal) {
  return !journal->place->waits || trx_sync(journal->place->fd);
}

/* Also where we do not wait: NFS and quotas may tell only now that a write has failed. */
static bool confirm_writes(const trx_journal* journal) {
  return journal->place->waits ? barrier(journal) : trx_check_writes(journal->place->fd);
}

static bool set_signature(const trx_journal* journal, const char* bytes) {
  return trx_write_at(journal->place->fd, bytes, TRX_SIGNATURE_SIZE, journal->signature);
}

/* Of the held pages that follow each other from `start` on, up to a limit. */
static int64_t end_of_run(const trx_overlay* held, int64_t start, int64_t limit) {
  int64_t end = start + TRX_PAGE;
  while (end < limit && trx_overlay_next(held, end) == end) end += TRX_PAGE;
  return end;
}

static bool copy_pages(const trx_journal* journal, int64_t length, char* block) {
  const trx_overlay* held = &journal->held;
  for (int64_t start = trx_overlay_next(held, 0), end; start < length;
       start = trx_overlay_next(held, end)) {
    end = end_of_run(held, start, TRX_MIN(length, start + BLOCK_BYTES));
    const size_t size = (size_t)(end - start);
    if (!trx_overlay_read(held, start, size, block) ||
        !trx_write_at(held->place->fd, block, size, start))
      return false;
  }
  return true;
}

/* The mark is in the file already, and must outlast this. */
static bool write_in_place(trx_journal* journal, int64_t length, const char* mark) {
  trx_buffer block = {0};
  errno = ENOMEM;
  const bool is_written =
      trx_reserve(&block, BLOCK_BYTES) == TREXIO_SUCCESS &&
      trx_overlay_write(&journal->held, journal->signature, TRX_SIGNATURE_SIZE, mark) &&
      copy_pages(journal, length, block.data);
  trx_release(&block);
  return is_written;
}

static void start_afresh(trx_journal* journal, int64_t length) {
  trx_overlay_clear(&journal->held);
  journal->has_log = journal->has_grown = false;
  journal->expected = 0;
  journal->committed = journal->length = length;
}

/* The first barrier is for the log, and for the new data that its pages refer to. */
static bool apply_log(trx_journal* journal, int64_t length) {
  if (!confirm_writes(journal)) return false;
  journal->has_log = true;
  return set_signature(journal, TRX_APPLYING_MARK) && barrier(journal) &&
         write_in_place(journal, length, TRX_APPLYING_MARK) && confirm_writes(journal) &&
         set_signature(journal, TRX_HDF5_SIGNATURE) && barrier(journal) &&
         trx_resize(journal->place->fd, length);
}

/* A draft has nothing to lose, and needs no log. */
static bool publish_draft(trx_journal* journal, int64_t length) {
  if (!write_in_place(journal, length, TRX_DRAFT_MARK) || !trx_resize(journal->place->fd, length) ||
      !confirm_writes(journal) || !set_signature(journal, TRX_HDF5_SIGNATURE))
    return false;
  journal->committed = length;
  return barrier(journal);
}

/* A held page may lie in a hole of the file, and the disk must not fill up after the mark is set.
 */
static bool reserve_pages(const trx_journal* journal, int64_t length) {
  const trx_overlay* held = &journal->held;
  for (int64_t start = trx_overlay_next(held, 0), end; start < length;
       start = trx_overlay_next(held, end)) {
    end = end_of_run(held, start, length);
    if (!trx_reserve_space(held->place->fd, end - start, start)) return false;
  }
  return true;
}

static bool commit(trx_journal* journal, int64_t length) {
  if (journal->committed == 0) return publish_draft(journal, length);
  const int64_t end = TRX_MAX(TRX_MAX(length, journal->length), first_free(journal));
  return mark_growth(journal) && reserve_pages(journal, length) &&
         trx_log_write(&journal->held, trx_next_page(end), length) && apply_log(journal, length);
}

void trx_journal_commit(trx_journal* journal, int64_t length) {
  if (journal->failure) return;
  errno = ECANCELED;
  if (!may_touch_file(journal) || !commit(journal, length)) {
    journal->place->is_in_doubt = journal->has_log;
    note_failure(journal);
    return;
  }
  start_afresh(journal, length);
  if (!trx_check_writes(journal->place->fd)) note_failure(journal);
}

void trx_journal_sync(trx_journal* journal) {
  if (!trx_sync(journal->place->fd)) note_failure(journal);
}

static trx_rc start_draft(trx_journal* journal) {
  const int fd = journal->place->fd;
  if (!journal->place->is_writable)
    return trx_fail(TREXIO_OPEN_ERROR, "its writer stopped before it saved anything");
  if ((journal->length > 0 && !trx_resize(fd, 0)) || !set_signature(journal, TRX_DRAFT_MARK))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot create");
  start_afresh(journal, 0);
  journal->place->is_new = true;
  return TREXIO_SUCCESS;
}

/* A reader leaves the log where it is, and reads through it. */
static trx_rc take_up_log(trx_journal* journal) {
  journal->place->was_interrupted = true;
  if (!journal->place->is_writable) {
    return trx_overlay_write(&journal->held, journal->signature, TRX_SIGNATURE_SIZE,
                             TRX_HDF5_SIGNATURE)
               ? TREXIO_SUCCESS
               : trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read");
  }
  if (!apply_log(journal, journal->length))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno,
                          "cannot finish the commit of an interrupted writer");
  start_afresh(journal, journal->length);
  return TREXIO_SUCCESS;
}

/* Then no log follows, and a remote reader is spared a request. Only the usual superblocks are
 * looked at, of version 2 and of version 0. */
static bool states_its_length(const trx_journal* journal) {
  char start[48] = {0};
  trx_read_place(journal->place, start, sizeof start, journal->signature);
  return trx_load_word(start + (start[8] == 2 ? 28 : 40)) == (uint64_t)journal->length;
}

trx_rc trx_journal_open(trx_journal* journal, trx_place* place) {
  *journal =
      (trx_journal){.place = place, .owner = trx_this_process(), .held = trx_overlay_on(place)};
  journal->length = trx_place_size(place);
  const trx_signature found = trx_find_signature(place, journal->length, &journal->signature);
  const bool is_marked = found == TRX_SIGNATURE_APPLYING;
  const bool may_have_log = is_marked || (journal->length > 0 && !states_its_length(journal));
  if (journal->length < 0 || found == TRX_SIGNATURE_UNREADABLE ||
      (may_have_log &&
       !trx_log_load(&journal->held, is_marked, &journal->length, &journal->has_log)))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read");
  journal->committed = journal->length;
  if (journal->has_log) TRY(take_up_log(journal));
  else if (journal->length == 0 || found == TRX_SIGNATURE_DRAFT) TRY(start_draft(journal));
  else if (is_marked)
    return trx_fail(TREXIO_OPEN_ERROR,
                    "damaged: its writer stopped in the middle of a commit, and the log at its end "
                    "has since been cut off or changed");
  journal->is_ready = place->is_writable;
  return TREXIO_SUCCESS;
}

/* Either a writer was killed before its commit, or after all but the last step of it. */
static trx_rc find_own_tail(const trx_journal* journal, int64_t length, bool* is_ours) {
  char found[GROWTH_BYTES] = {0}, mark[GROWTH_BYTES];
  make_growth_mark(mark, length);
  if (trx_read_place(journal->place, found, sizeof found, length) < 0 ||
      !trx_log_ends_file(journal->place, length, is_ours))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read");
  *is_ours |= memcmp(found, mark, sizeof mark) == 0;
  return TREXIO_SUCCESS;
}

/* The barrier is for a log whose writer was killed before the restored signature was on the device.
 */
trx_rc trx_journal_trim(trx_journal* journal, int64_t length) {
  bool is_ours;
  if (length >= journal->committed || !may_touch_file(journal)) return TREXIO_SUCCESS;
  /* Held pages past the new end would hide later writes. */
  if (trx_overlay_next(&journal->held, trx_next_page(length)) != INT64_MAX) return TREXIO_SUCCESS;
  TRY(find_own_tail(journal, length, &is_ours));
  if (!is_ours) return TREXIO_SUCCESS;
  journal->place->was_interrupted = true;
  if (!barrier(journal) || !trx_resize(journal->place->fd, length))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot drop what a killed writer left");
  journal->committed = journal->length = length;
  return TREXIO_SUCCESS;
}

void trx_journal_close(trx_journal* journal) {
  if (!journal->place) return;
  trx_overlay_clear(&journal->held);
  /* Only gives space back: HDF5 ignores what follows the length that it knows. */
  if (may_touch_file(journal) && !journal->has_log &&
      trx_file_size(journal->place->fd) > journal->committed)
    trx_resize(journal->place->fd, journal->committed);
}
