/* Transactions on one file, which HDF5 does not have.
 *
 * Bytes of the last commit are never overwritten in between: such writes are held in memory,
 * while new bytes go straight past the old end. A commit first appends the held pages as a log,
 * then writes them in place, then cuts the log off. Whoever finds a whole log finishes that. */
#ifndef TRX_JOURNAL_H
#define TRX_JOURNAL_H

#include "support/buffer.h"
#include "support/system.h"

typedef struct {
  int fd;
  pid_t owner;
  bool is_writable, is_locked;
  int64_t length;    /* with the held writes */
  int64_t committed; /* the length at the last commit */
  trx_buffer pages;  /* the held ones, in order */
  bool has_log;      /* the file ends in a whole log that is not applied yet */
  int failure;       /* the errno of the first failed write; no commit follows one */
} trx_journal;

trx_rc trx_journal_open(trx_journal* journal, const char* path, bool writable);

/* Drops what is not committed. */
trx_rc trx_journal_close(trx_journal* journal);

/* Past the end there are zeros. */
bool trx_journal_read(const trx_journal* journal, int64_t offset, size_t size, void* bytes);

/* A failure is only noted, because HDF5 cannot close a file once it has seen one. After it,
 * metadata are still held so that HDF5 finds what it wrote, and bulk data are dropped. */
void trx_journal_write(trx_journal* journal, int64_t offset, size_t size, const void* bytes,
                       bool is_bulk);
void trx_journal_commit(trx_journal* journal, int64_t length, bool sync);

/* Tells where the committed data end, if a killed writer left more. */
void trx_journal_trim(trx_journal* journal, int64_t length);

int64_t trx_journal_held_bytes(const trx_journal* journal);

#endif
