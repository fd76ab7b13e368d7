/* Streams between the caller and the back end: small appends gather, small reads look ahead. */
#ifndef TRX_STREAM_H
#define TRX_STREAM_H

#include "store.h"

/* Consecutive records held in memory. */
typedef struct {
  int32_t* indices;
  char* values;
  int64_t first, count;
} trx_window;

typedef struct trx_stream {
  trx_layout layout;
  int64_t capacity;   /* records in a full window */
  trx_window pending; /* follows what the back end has */
  trx_window ahead;
  int64_t read_end; /* where the last read stopped */
  bool is_count_unsaved;
} trx_stream;

static inline int64_t trx_stream_length(const trx_stream* stream) {
  return stream->pending.first + stream->pending.count;
}

/* ceil(mo.num / 64) */
trx_rc trx_words_per_spin(trx_store* store, const trx_field* user, int32_t* words);

/* Makes entry->stream valid, also for a stream that is not stored yet. */
trx_rc trx_stream_open(trx_store* store, trx_entry* entry);
void trx_stream_free(trx_stream* stream);

/* The size of a stored stream. The second is 0 for an absent one, and ignores determinant.num. */
trx_rc trx_stream_size(trx_store* store, trx_entry* entry, int64_t* size);
trx_rc trx_stream_count_uncounted(trx_store* store, trx_entry* entry, int64_t* size);

/* The caller has checked the range, or the records. Indices in memory count from `base`. */
trx_rc trx_stream_read(trx_store* store, trx_entry* entry, int64_t offset, int64_t count,
                       int32_t* indices, void* values, int32_t base);
trx_rc trx_stream_append(trx_store* store, trx_entry* entry, int64_t count, const int32_t* indices,
                         const void* values, int32_t base);

/* Hands the pending records to the back end. */
trx_rc trx_stream_drain(trx_store* store, trx_entry* entry);

#endif
