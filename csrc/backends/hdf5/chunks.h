/* Moves whole chunks past HDF5's filters, and does the filters' work in threads. */
#ifndef TRX_CHUNKS_H
#define TRX_CHUNKS_H

#include "stored_chunks.h"

/* Elements in row-major order, from the start of a chunk. In memory they are as they are stored,
 * or `are_widened` from one or two bytes to int32_t. */
typedef struct {
  int64_t start, count;
  bool are_widened;
  char* last_chunk; /* if given, a read leaves in it what it does not want of a plain chunk */
} trx_run;

/* Zeros follow in the last chunk. */
trx_rc trx_write_chunks(trx_h5_file* file, const trx_pipeline* pipeline, trx_run run,
                        const void* data);

/* TREXIO_HAS_NOT if a chunk is absent or has skipped a filter: HDF5 knows what that means. */
trx_rc trx_read_chunks(trx_h5_file* file, const trx_pipeline* pipeline, trx_run run, void* data);

#endif
