/* Streams between the caller and the back end: small appends gather, small reads look ahead. */
#ifndef TRX_STREAM_H
#define TRX_STREAM_H

#include "state.h"

static inline int64_t trx_stream_length(const trx_stream* stream) {
  return stream->pending.first + stream->pending.count;
}

/* Makes entry->stream valid, also for a stream that is not stored yet. */
trx_rc trx_stream_open(trx_store* store, trx_entry* entry);

/* The size of a stored stream. */
trx_rc trx_stream_size(trx_store* store, trx_entry* entry, int64_t* size);

/* The caller has checked the range, or the records. Indices in memory count from `base`. */
trx_rc trx_stream_read(trx_store* store, trx_entry* entry, int64_t offset, int64_t count,
                       int32_t* indices, void* values, int32_t base);
trx_rc trx_stream_append(trx_store* store, trx_entry* entry, int64_t count, const int32_t* indices,
                         const void* values, int32_t base);

/* As the back end's operations on narrow records, which also give TREXIO_HAS_NOT. */
trx_rc trx_stream_read_narrow(trx_store* store, trx_entry* entry, int64_t offset, int64_t count,
                              void* indices, void* values);
trx_rc trx_stream_append_narrow(trx_store* store, trx_entry* entry, int64_t count,
                                const void* indices, const void* values);

/* Whether appending this many records reaches the back end, and is not just gathered. */
bool trx_stream_will_send(const trx_stream* stream, int64_t count);

/* Hands the pending records to the back end. */
trx_rc trx_stream_drain(trx_store* store, trx_entry* entry);

#endif
