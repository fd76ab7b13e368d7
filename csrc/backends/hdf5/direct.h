/* Large transfers of plain data. HDF5 only tells where the bytes belong, and we move them outside
 * its lock, so that other threads go on with their files. */
#ifndef TRX_DIRECT_H
#define TRX_DIRECT_H

#include "object.h"

/* Elements that follow each other in memory: a range of a column, or all of any dataset. */
typedef struct {
  const trx_h5_object* object;
  const char* name;
  int64_t start, count;
  hid_t type;       /* in memory */
  int narrow_bytes; /* 1 or 2 if int32_t indices are stored in so many; else 0 */
} trx_transfer;

/* Both give TREXIO_HAS_NOT for what is left to HDF5: a small transfer, filters, another type, and
 * chunks that are missing or need filling. Any of the elements may be overwritten by then. */
trx_rc trx_read_directly(trx_h5_file* file, const trx_transfer* transfer, void* data);
trx_rc trx_write_directly(trx_h5_file* file, const trx_transfer* transfer, const void* data);

#endif
