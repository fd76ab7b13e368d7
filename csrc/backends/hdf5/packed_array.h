/* Dense arrays of numbers that have filters: a checksum, and perhaps compression. */
#ifndef TRX_PACKED_ARRAY_H
#define TRX_PACKED_ARRAY_H

#include "object.h"

/* TREXIO_HAS_NOT if the array is to be left to HDF5. */
trx_rc trx_read_packed_array(trx_h5_file* file, const trx_h5_object* object, const trx_field* field,
                             void* values);

bool trx_h5_set_array_chunks(hid_t creation, const trx_shape* shape);

/* Creates or replaces. */
trx_rc trx_write_packed_array(trx_h5_file* file, hid_t group, const trx_field* field,
                              const trx_shape* shape, const void* values);

#endif
