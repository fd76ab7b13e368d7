/* The rules for changing each kind of field, within a call that has begun on that field. */
#ifndef TRX_WRITES_H
#define TRX_WRITES_H

#include "call.h"

trx_rc trx_set_numbers(const trx_call* call, const void* values, int64_t count, int32_t type);
trx_rc trx_set_packed_strings(const trx_call* call, const char* packed, int64_t size);
trx_rc trx_delete_selected(const trx_call* call);

/* What the indices of a sparse field stay below: the largest dimension, because programs disagree
 * on the order within a tuple. A private field may have no bound. */
trx_rc trx_index_limit(const trx_call* call, int64_t* limit);

/* Adds as many records as the values make. */
trx_rc trx_add_records(const trx_call* call, const int32_t* indices, int64_t indices_size,
                       const void* values, int64_t values_size);

#endif
