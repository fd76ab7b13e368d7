#include "api/writes.h"
#include "store/stream.h"
#include "support/loops.h"
/* narrow_records.h has no includes of its own, because cffi reads it too. */
#include "narrow_records.h"

/* Gives the limit of the indices, and the bytes that it asks for. */
static trx_rc open_narrow(const trx_call* call, int64_t* limit, int32_t* bytes) {
  TRY(trx_stream_open(call->store, call->entry));
  if (trx_index_limit(call, limit) != TREXIO_SUCCESS) return TREXIO_HAS_NOT;
  trx_layout* layout = &call->entry->stream->layout;
  layout->index_limit = TRX_MAX(layout->index_limit, *limit);
  *bytes = trx_index_bytes(layout);
  return *bytes < 4 && call->handle->index_base == 0 ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
}

/* The usual call checks the indices of a file that mode 'u' has changed. */
static trx_rc read_narrow(const trx_call* call, int64_t offset, int64_t count, void* indices,
                          int32_t* bytes, void* values) {
  int64_t limit, unsafe;
  TRY(trx_integer_or(call->store, TRX_ENTRY(call->store, metadata_unsafe), 0, &unsafe));
  if (unsafe) return TREXIO_HAS_NOT;
  TRY(open_narrow(call, &limit, bytes));
  return trx_stream_read_narrow(call->store, call->entry, offset, count, indices, values);
}

/* The usual call names an index that is past the limit. */
static trx_rc append_narrow(const trx_call* call, int64_t count, const void* indices, int32_t bytes,
                            const void* values) {
  int64_t limit;
  int32_t needed;
  TRY(trx_require_writable(call));
  TRY(open_narrow(call, &limit, &needed));
  if (bytes != needed ||
      trx_largest_narrow_index(indices, count * call->field->rank, bytes) >= limit)
    return TREXIO_HAS_NOT;
  TRY(trx_offer_checkpoint(call->store, call->field));
  return trx_stream_append_narrow(call->store, call->entry, count, indices, values);
}

trexio_exit_code narrow_records_read(trexio_t* file, const char* name, int64_t offset,
                                     int64_t count, void* indices, int32_t* bytes, void* values) {
  trx_call call;
  const trx_rc rc = trx_begin_field(&call, file, trx_by_argument(name), TRX_KIND(SPARSE));
  return trx_end(&call, rc ? rc : read_narrow(&call, offset, count, indices, bytes, values));
}

trexio_exit_code narrow_records_append(trexio_t* file, const char* name, int64_t count,
                                       const void* indices, int32_t bytes, const void* values) {
  trx_call call;
  const trx_rc rc = trx_begin_field(&call, file, trx_by_argument(name), TRX_KIND(SPARSE));
  return trx_end(&call, rc ? rc : append_narrow(&call, count, indices, bytes, values));
}
