/* Opens, commits and closes an HDF5 file. */
#ifndef TRX_CONTAINER_H
#define TRX_CONTAINER_H

#include "open_file.h"

trx_rc trx_h5_open(trx_h5_file* file, trx_place* place);
trx_rc trx_h5_commit(trx_h5_file* file);
trx_rc trx_h5_close(trx_h5_file* file);

/* All that HDF5 writes goes to the journal, so it can close the file and open it again between two
 * operations, and nothing is saved or lost by that. The host does so when it shuts HDF5 down. */
trx_rc trx_h5_detach(trx_h5_file* file);
trx_rc trx_h5_attach(trx_h5_file* file);

#endif
