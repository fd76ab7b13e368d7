/* Asks HDF5 for a chunk as it is stored, or for its place. A chunk is named by its first element.
 */
#ifndef TRX_STORED_CHUNKS_H
#define TRX_STORED_CHUNKS_H

#include "pipeline.h"
#include "plain_chunk.h"

/* 0 if it is absent. */
size_t trx_stored_chunk_size(const trx_pipeline* pipeline, int64_t first);
trx_rc trx_store_chunk(trx_h5_file* file, const trx_pipeline* pipeline, int64_t first,
                       const void* bytes, size_t size);

/* Both give TREXIO_HAS_NOT if it has skipped a filter. */
trx_rc trx_fetch_chunk(const trx_pipeline* pipeline, int64_t first, void* bytes, size_t size);
trx_rc trx_locate_plain_chunk(trx_h5_file* file, const trx_pipeline* pipeline, int64_t first,
                              trx_plain_chunk* chunk);

/* The caller fills it from its start. */
trx_rc trx_allocate_plain_chunk(trx_h5_file* file, const trx_pipeline* pipeline, int64_t first,
                                trx_plain_chunk* chunk);

#endif
