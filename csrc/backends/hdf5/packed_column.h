/* Any range of a column with filters, on top of whole chunks.
 *
 * An unfinished last chunk that is plain is valid after each append. The elements of a compressed
 * one go to HDF5's chunk cache, which saves them whenever the file is flushed or closed. Settling
 * only comes before it with a quicker and smaller chunk. */
#ifndef TRX_PACKED_COLUMN_H
#define TRX_PACKED_COLUMN_H

#include "chunks.h"
#include "columns.h"

/* All zeros is a column that has not been examined. */
typedef struct {
  trx_pipeline pipeline;
  bool is_ours;
  int64_t unsettled; /* the first element of the chunk that waits in HDF5's cache, or -1 */
  int64_t held;      /* the same of the chunk in `elements` */
  int64_t held_from; /* the elements before this one are not there */
  trx_buffer elements;
  int64_t growing; /* and of the plain chunk that `last` describes */
  trx_plain_chunk last;
} trx_packed_column;

/* Both give TREXIO_HAS_NOT if the job is to be left to HDF5. A write fills the end of the column,
 * which has just grown. */
trx_rc trx_packed_read(trx_h5_file* file, const trx_column* column, trx_packed_column* packed,
                       int64_t start, int64_t count, hid_t type, void* data);
trx_rc trx_packed_write(trx_h5_file* file, const trx_column* column, trx_packed_column* packed,
                        int64_t start, int64_t count, hid_t type, const void* data);
trx_rc trx_packed_settle(trx_h5_file* file, const trx_column* column, trx_packed_column* packed);
void trx_packed_release(trx_packed_column* packed);

#endif
