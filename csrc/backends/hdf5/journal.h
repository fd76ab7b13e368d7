/* Transactions on one file, which HDF5 does not have.
 *
 * Bytes of the last commit are never overwritten in between: such writes are held in an overlay,
 * while new bytes go straight past the old end. A commit appends the held pages as a log, replaces
 * HDF5's signature by a mark, writes the pages in place, restores the signature and cuts the log
 * off. The mark is the point of no return: other programs refuse the file, and we finish the job.
 */
#ifndef TRX_JOURNAL_H
#define TRX_JOURNAL_H

#include "backends/backend.h"
#include "overlay.h"
#include "support/process.h"
#include "support/system.h"

typedef struct {
  trx_place* place;
  pid_t owner;
  bool is_ready;     /* opened for writing, with all that a killed writer left settled */
  int64_t signature; /* its offset */
  int64_t length;    /* with the held writes */
  int64_t committed; /* the length at the last commit */
  int64_t expected;  /* where the space ends that was last set aside */
  trx_overlay held;
  bool has_grown; /* a mark at the committed end tells that what follows is ours */
  bool has_log;   /* the file may be marked, and then needs its log */
  int failure;    /* the errno of the first failed write; no commit follows one */
} trx_journal;

/* The caller has the lock. */
trx_rc trx_journal_open(trx_journal* journal, trx_place* place);

/* Drops what is not committed. */
void trx_journal_close(trx_journal* journal);

/* A failure is only noted, because HDF5 cannot close a file once it has seen one. After it,
 * metadata are still held so that HDF5 finds what it wrote, and bulk data are dropped. */
void trx_journal_write(trx_journal* journal, int64_t offset, size_t size, const void* bytes,
                       bool is_bulk);
void trx_journal_write_pieces(trx_journal* journal, int64_t offset, const trx_piece* pieces,
                              int count);
void trx_journal_clear(trx_journal* journal, int64_t start, int64_t end);

/* A hint that these bytes are about to be written, in pieces. */
void trx_journal_expect(trx_journal* journal, int64_t offset, int64_t size);

void trx_journal_commit(trx_journal* journal, int64_t length);
void trx_journal_sync(trx_journal* journal);

/* Cuts the file to the length that HDF5 states, but only if our mark or our log confirms that. */
trx_rc trx_journal_trim(trx_journal* journal, int64_t length);

#endif
