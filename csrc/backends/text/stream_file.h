/* The file of a stream. It has just the lines that its .size file or a counting field states. Only
 * a notice can tell that further ones are the tail of a killed writer. */
#ifndef TRX_STREAM_FILE_H
#define TRX_STREAM_FILE_H

#include "notice.h"
#include "record_line.h"

typedef struct trx_stream_file {
  const trx_field* field;
  char *name, *size_name, *draft_name, *size_draft_name;
  int fd;
  bool is_draft;     /* a new or rewritten stream keeps a hidden name until its commit */
  bool is_protected; /* the saved file grows, and the notice knows its length */
  bool is_removed;   /* the saved file goes at the next commit */
  bool is_changed;
  int64_t count;
  int64_t end; /* of the last record, as measured */
  int columns; /* of an index if all lines have one width, which makes seeking direct; else 0 */
  bool is_scanned;
  bool is_uncountable; /* a scan has failed, so lines are only where their width puts them */
  trx_buffer marks;    /* the offset of every TRX_MARK_STEP-th record, from the scan */
  struct trx_stream_file* next;
} trx_stream_file;

#define TRX_MARK_STEP 256

/* stream_read.c */
trx_rc trx_stream_file_measure(const trx_notice* notice, trx_stream_file* file,
                               const trx_layout* layout);
trx_rc trx_stream_file_read(trx_stream_file* file, const trx_layout* layout, int64_t offset,
                            int64_t count, int32_t* indices, void* values);

/* stream_write.c */
trx_rc trx_stream_file_append(trx_notice* notice, trx_stream_file* file, const trx_layout* layout,
                              int64_t count, const int32_t* indices, const void* values);
void trx_stream_file_remove(const trx_place* place, trx_stream_file* file);

/* Gets the files ready for a commit, and adds its steps. The second follows the commit. */
trx_rc trx_stream_file_prepare(trx_place* place, trx_stream_file* file, trx_buffer* steps);
void trx_stream_file_note_commit(trx_stream_file* file);

#endif
