/* The filters and chunks that a dataset is given, and those that we can do ourselves. */
#ifndef TRX_PIPELINE_H
#define TRX_PIPELINE_H

#include "backends/hdf5/packing/codec.h"
#include "object.h"

/* Small enough for the processor's cache and for a read of a few records. Even if nothing is saved
 * it stays below the size from which the file has gaps for alignment. */
#define TRX_PACKED_CHUNK (240 * TRX_KIB)

/* In elements, for a column of this length whose records have `tuple` elements. */
int64_t trx_packed_chunk_for(int64_t length, int64_t element_size, int tuple);

/* Level 0 is the checksum alone. */
bool trx_h5_set_filters(hid_t creation, int level, int tuple);

/* A dataset whose chunks are runs of its elements, in rows that each start a new chunk. */
typedef struct {
  hid_t dataset;
  const char* name;
  trx_recipe recipe;
  trx_shape shape;
  int element_size;
  bool is_column;
  int64_t chunk, row; /* in elements; the row of a column has no end */
} trx_pipeline;

static inline bool trx_is_plain(const trx_pipeline* pipeline) {
  return pipeline->recipe.level == 0;
}

/* False if the dataset is to be left to HDF5. The pipeline borrows the name. */
bool trx_find_pipeline(const trx_h5_object* object, const char* name, trx_pipeline* pipeline);

#endif
