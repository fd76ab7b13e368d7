/* The rules for changing each kind of field, within a call that has begun on that field. */
#ifndef TRX_WRITES_H
#define TRX_WRITES_H

#include "call.h"

trx_rc trx_set_numbers(const trx_call* call, const void* values, int64_t count, int32_t type);
trx_rc trx_set_packed_strings(const trx_call* call, const char* packed, int64_t size);
trx_rc trx_delete_selected(const trx_call* call);

/* Adds as many records as the values make. */
trx_rc trx_add_records(const trx_call* call, const int32_t* indices, int64_t indices_size,
                       const void* values, int64_t values_size);

#endif
