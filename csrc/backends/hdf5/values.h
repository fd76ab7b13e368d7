/* Scalars, dense arrays and strings as attributes and datasets. */
#ifndef TRX_VALUES_H
#define TRX_VALUES_H

#include "object.h"

trx_rc trx_h5_read_numbers(trx_h5_file* file, const trx_h5_object* object, const trx_field* field,
                           void* values);
trx_rc trx_h5_is_value_protected(trx_h5_file* file, const trx_h5_object* object,
                                 const trx_field* field, bool* is_protected);
trx_rc trx_h5_read_strings(trx_h5_file* file, const trx_h5_object* object, const trx_field* field,
                           trx_buffer* packed);
trx_rc trx_h5_write(trx_h5_file* file, hid_t group, const trx_field* field, const trx_shape* shape,
                    const void* data, size_t size);

#endif
