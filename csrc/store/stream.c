#include "stream.h"

#include <stdlib.h>
#include <string.h>

#include "catalog.h"
#include "changes.h"
#include "support/loops.h"

#define WINDOW_BYTES TRX_MIB

/* From this size on, copying through a window costs more than the calls that it saves. */
#define DIRECT_BYTES (256 * TRX_KIB)

/* One-based indices are sent in parts this large, which is enough for a back end's threads. */
#define SHIFTED_BYTES (4 * TRX_MIB)

static int64_t records_in(const trx_stream* stream, int64_t bytes) {
  return TRX_MAX(1, bytes / (int64_t)(trx_indices_size(&stream->layout, 1) +
                                      trx_values_size(&stream->layout, 1)));
}

static bool is_small(const trx_stream* stream, int64_t count) {
  return count <= stream->capacity &&
         trx_indices_size(&stream->layout, count) + trx_values_size(&stream->layout, count) <
             DIRECT_BYTES;
}

static trx_rc allocate(const trx_stream* stream, trx_window* window) {
  if (window->values) return TREXIO_SUCCESS;
  const size_t values = trx_values_size(&stream->layout, stream->capacity);
  window->values = malloc(values + trx_indices_size(&stream->layout, stream->capacity));
  if (!window->values) return trx_no_memory();
  window->indices = (int32_t*)(void*)(window->values + values);
  return TREXIO_SUCCESS;
}

static trx_rc count_stored(trx_store* store, trx_layout* layout, int64_t* size) {
  const trx_place* place = &store->place;
  trx_entry* counter = TRX_ENTRY(store, determinant_num);
  if (layout->field->kind == TREXIO_KIND_DETERMINANTS)
    TRY(trx_overlook(place, trx_integer_or(store, counter, -1, &layout->counted)));
  TRY(store->backend->count_records(store->state, layout, size));
  if (layout->counted < 0 || layout->counted == *size) return TREXIO_SUCCESS;
  return trx_overlook(
      place, trx_fail(TREXIO_INVALID_DETERMINANT_NUM,
                      "%s holds %" PRId64
                      " records of the length that mo.num asks for, but determinant.num is %" PRId64
                          TRX_SALVAGE_ADVICE,
                      layout->field->name, *size, layout->counted));
}

trx_rc trx_stream_open(trx_store* store, trx_entry* entry) {
  trx_layout layout;
  int64_t size = 0;
  TRY(trx_layout_of(store, entry, &layout));
  if (entry->stream && entry->stream->layout.values == layout.values) return TREXIO_SUCCESS;
  if (entry->stream && entry->stored) {
    return trx_fail(TREXIO_INVALID_DETERMINANT_NUM,
                    "%s is stored with %d words a record, but mo.num now asks for %d",
                    entry->field->name, (int)entry->stream->layout.values, (int)layout.values);
  }
  if (entry->stored) TRY(count_stored(store, &layout, &size));
  trx_stream* stream = calloc(1, sizeof *stream);
  if (!stream) return trx_no_memory();
  stream->layout = layout;
  stream->capacity = records_in(stream, WINDOW_BYTES);
  stream->pending.first = size;
  stream->read_end = -1;
  trx_drop_stream(entry);
  entry->stream = stream;
  return TREXIO_SUCCESS;
}

trx_rc trx_stream_size(trx_store* store, trx_entry* entry, int64_t* size) {
  TRY(trx_require_stored(store, entry));
  TRY(trx_stream_open(store, entry));
  *size = trx_stream_length(entry->stream);
  return TREXIO_SUCCESS;
}

static bool holds(const trx_window* window, int64_t record) {
  return record >= window->first && record < window->first + window->count;
}

/* Reads more the longer the caller goes on in order, so that a short run wastes little. */
static trx_rc read_ahead(trx_store* store, trx_stream* stream, int64_t offset, int64_t count) {
  trx_window* ahead = &stream->ahead;
  const int64_t run = offset == ahead->first + ahead->count ? ahead->count : 0;
  count =
      TRX_MIN(4 * TRX_MAX(run, count), TRX_MIN(stream->capacity, stream->pending.first - offset));
  TRY(allocate(stream, ahead));
  ahead->count = 0;
  TRY(store->backend->read_records(store->state, &stream->layout, offset, count, ahead->indices,
                                   ahead->values));
  ahead->first = offset;
  ahead->count = count;
  return TREXIO_SUCCESS;
}

/* Reads as many of *count records as one source has, and sets *count. */
static trx_rc read_some(trx_store* store, trx_stream* stream, int64_t offset, int64_t* count,
                        int32_t* indices, char* values, int32_t base) {
  const int32_t rank = stream->layout.indices;
  const trx_window* window = holds(&stream->pending, offset) ? &stream->pending : &stream->ahead;
  if (!holds(window, offset)) {
    *count = TRX_MIN(*count, stream->pending.first - offset);
    /* Damage further on is not this call's failure. */
    if (offset != stream->read_end || !is_small(stream, *count) ||
        read_ahead(store, stream, offset, *count) != TREXIO_SUCCESS) {
      TRY(store->backend->read_records(store->state, &stream->layout, offset, *count, indices,
                                       values));
      if (base != 0) trx_shift_indices(indices, indices, *count * rank, base);
      return TREXIO_SUCCESS;
    }
  }
  const int64_t skipped = offset - window->first;
  *count = TRX_MIN(*count, window->count - skipped);
  if (rank > 0) trx_shift_indices(indices, window->indices + skipped * rank, *count * rank, base);
  memcpy(values, window->values + trx_values_size(&stream->layout, skipped),
         trx_values_size(&stream->layout, *count));
  return TREXIO_SUCCESS;
}

trx_rc trx_stream_read(trx_store* store, trx_entry* entry, int64_t offset, int64_t count,
                       int32_t* indices, void* values, int32_t base) {
  trx_stream* stream = entry->stream;
  const int32_t rank = stream->layout.indices;
  for (int64_t done = 0, step; done < count; done += step) {
    step = count - done;
    TRY(read_some(store, stream, offset + done, &step, rank ? indices + done * rank : NULL,
                  (char*)values + trx_values_size(&stream->layout, done), base));
    stream->read_end = offset + done + step;
  }
  return TREXIO_SUCCESS;
}

/* Brings the catalog in line with the stream, whose end may still be pending. */
static void announce(trx_store* store, trx_entry* entry) {
  entry->stored = entry->stream->layout.field;
  if (entry->field->kind != TREXIO_KIND_DETERMINANTS) return;
  trx_entry* counter = TRX_ENTRY(store, determinant_num);
  counter->stored = counter->field;
  counter->is_probed = counter->has_integer = true;
  counter->is_implied = false;
  counter->integer = trx_stream_length(entry->stream);
}

static trx_rc save_count(trx_store* store, trx_stream* stream) {
  if (!stream->is_count_unsaved) return TREXIO_SUCCESS;
  TRY(store->backend->write(store->state, &trx_fields[TRX_determinant_num], &(trx_shape){0},
                            &stream->pending.first, TRX_WORD));
  stream->is_count_unsaved = false;
  return TREXIO_SUCCESS;
}

static trx_rc note_sent(trx_store* store, trx_entry* entry, int64_t count) {
  trx_stream* stream = entry->stream;
  stream->pending.first += count;
  stream->pending.count = 0;
  stream->is_count_unsaved = entry->field->kind == TREXIO_KIND_DETERMINANTS;
  announce(store, entry);
  return save_count(store, stream);
}

/* The records are either the pending ones, or the caller's while none are pending. */
static trx_rc send(trx_store* store, trx_entry* entry, int64_t count, const int32_t* indices,
                   const void* values) {
  TRY(store->backend->append_records(store->state, &entry->stream->layout, count, indices, values));
  return note_sent(store, entry, count);
}

trx_rc trx_stream_drain(trx_store* store, trx_entry* entry) {
  const trx_window* pending = &entry->stream->pending;
  if (pending->count == 0) return save_count(store, entry->stream);
  return send(store, entry, pending->count, pending->indices, pending->values);
}

static trx_rc gather(trx_store* store, trx_entry* entry, int64_t count, const int32_t* indices,
                     const void* values, int32_t base) {
  trx_stream* stream = entry->stream;
  trx_window* pending = &stream->pending;
  const int32_t rank = stream->layout.indices;
  if (pending->count + count > stream->capacity) TRY(trx_stream_drain(store, entry));
  TRY(allocate(stream, pending));
  if (rank > 0)
    trx_shift_indices(pending->indices + pending->count * rank, indices, count * rank, -base);
  memcpy(pending->values + trx_values_size(&stream->layout, pending->count), values,
         trx_values_size(&stream->layout, count));
  pending->count += count;
  announce(store, entry);
  return TREXIO_SUCCESS;
}

/* Values go from the caller's memory, and indices through a copy. */
static trx_rc send_shifted(trx_store* store, trx_entry* entry, int64_t count,
                           const int32_t* indices, const char* values, int32_t base) {
  const trx_layout* layout = &entry->stream->layout;
  const int64_t largest = TRX_MIN(count, SHIFTED_BYTES / (int64_t)trx_indices_size(layout, 1));
  int32_t* shifted = malloc(trx_indices_size(layout, largest));
  trx_rc rc = shifted ? TREXIO_SUCCESS : trx_no_memory();
  for (int64_t done = 0; rc == TREXIO_SUCCESS && done < count; done += largest) {
    const int64_t step = TRX_MIN(largest, count - done);
    trx_shift_indices(shifted, indices + done * layout->indices, step * layout->indices, -base);
    rc = send(store, entry, step, shifted, values + trx_values_size(layout, done));
  }
  free(shifted);
  return rc;
}

static trx_rc send_directly(trx_store* store, trx_entry* entry, int64_t count,
                            const int32_t* indices, const char* values, int32_t base) {
  const trx_stream* stream = entry->stream;
  const bool has_indices = stream->layout.indices > 0;
  const int64_t length = trx_stream_length(stream);
  TRY(trx_stream_drain(store, entry));
  const trx_rc rc = has_indices && base != 0
                        ? send_shifted(store, entry, count, indices, values, base)
                        : send(store, entry, count, has_indices ? indices : NULL, values);
  /* Half a call must not be saved. */
  if (rc != TREXIO_SUCCESS && trx_stream_length(stream) > length)
    return trx_fail_store_if(store, rc);
  return rc;
}

bool trx_stream_will_send(const trx_stream* stream, int64_t count) {
  return !is_small(stream, count) || stream->pending.count + count > stream->capacity;
}

static trx_rc begin_append(trx_store* store, const trx_entry* entry) {
  TRY(trx_begin_change(store));
  if (!entry->stored) store->transaction.has_new_fields = true;
  return TREXIO_SUCCESS;
}

trx_rc trx_stream_append(trx_store* store, trx_entry* entry, int64_t count, const int32_t* indices,
                         const void* values, int32_t base) {
  TRY(begin_append(store, entry));
  if (is_small(entry->stream, count)) return gather(store, entry, count, indices, values, base);
  return send_directly(store, entry, count, indices, values, base);
}

trx_rc trx_stream_read_narrow(trx_store* store, trx_entry* entry, int64_t offset, int64_t count,
                              void* indices, void* values) {
  const trx_stream* stream = entry->stream;
  if (!store->backend->read_narrow_records || count > stream->pending.first - offset)
    return TREXIO_HAS_NOT;
  return store->backend->read_narrow_records(store->state, &stream->layout, offset, count, indices,
                                             values);
}

trx_rc trx_stream_append_narrow(trx_store* store, trx_entry* entry, int64_t count,
                                const void* indices, const void* values) {
  if (!store->backend->append_narrow_records) return TREXIO_HAS_NOT;
  TRY(begin_append(store, entry));
  TRY(trx_stream_drain(store, entry));
  TRY(store->backend->append_narrow_records(store->state, &entry->stream->layout, count, indices,
                                            values));
  return note_sent(store, entry, count);
}
