/* Keeps a writer apart from other processes, and from the host's own use of HDF5. */
#ifndef TRX_SHARING_H
#define TRX_SHARING_H

#include "open_file.h"

trx_rc trx_h5_lock(trx_h5_file* file);
void trx_h5_unlock(trx_h5_file* file);

#endif
