/* Reads whole fields, and keeps the small ones: asking HDF5 again costs far more than a copy. */
#ifndef TRX_SMALL_VALUES_H
#define TRX_SMALL_VALUES_H

#include "state.h"

/* The entry is stored, and has `count` elements. `packed` starts empty. */
trx_rc trx_load_numbers(trx_store* store, trx_entry* entry, int64_t count, void* values);
trx_rc trx_load_strings(trx_store* store, trx_entry* entry, int64_t count, trx_buffer* packed);

#endif
