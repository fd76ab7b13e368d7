/* The fields of an HDF5 file that the format does not know. */
#ifndef TRX_PRIVATE_OBJECTS_H
#define TRX_PRIVATE_OBJECTS_H

#include "open_file.h"

trx_rc trx_h5_discover(trx_h5_file* file, trx_field_visitor* visit, void* context);
trx_rc trx_h5_list_foreign(trx_h5_file* file, trx_buffer* paths);

#endif
