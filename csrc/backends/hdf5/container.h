/* Opens, commits and closes an HDF5 file. */
#ifndef TRX_CONTAINER_H
#define TRX_CONTAINER_H

#include "open_file.h"

trx_rc trx_h5_open(trx_h5_file* file, const char* path, bool writable, bool* is_new);
trx_rc trx_h5_commit(trx_h5_file* file, bool sync);
trx_rc trx_h5_close(trx_h5_file* file);

/* Comes before a write of this many bytes, while the contents are consistent. */
trx_rc trx_h5_before_write(trx_h5_file* file, size_t size);

#endif
