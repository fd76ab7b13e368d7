/* A stream is one or two columns: one-dimensional datasets that grow. */
#ifndef TRX_COLUMNS_H
#define TRX_COLUMNS_H

#include "object.h"

#define TRX_INDICES_SUFFIX "_indices"
#define TRX_VALUES_SUFFIX "_values"

typedef struct {
  char* name;
  trx_h5_object object; /* its id is negative until it exists */
  int narrow_bytes;     /* 1 or 2 for native unsigned integers of that size, else 0 */
  int64_t limit;        /* the integers below this fit its type */
  int tuple;            /* the elements of one record; set for appends */
} trx_column;

static inline int64_t trx_column_length(const trx_column* column) {
  return column->object.shape.extents[0];
}

/* Opening leaves a column that does not exist empty. */
trx_rc trx_column_open(const trx_h5_file* file, hid_t group, trx_column* column);
trx_rc trx_column_read(const trx_column* column, int64_t start, int64_t count, hid_t type,
                       hid_t transfer, void* data);
trx_rc trx_column_write(trx_h5_file* file, const trx_column* column, int64_t start, int64_t count,
                        hid_t type, const void* data);

/* Adds room for elements. The column is created, or moved if its type, filters or chunks do not
 * suit. */
trx_rc trx_column_grow(trx_h5_file* file, hid_t group, trx_column* column, int64_t extra,
                       hid_t type, bool needs_type);

#endif
