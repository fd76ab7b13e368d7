/* The rules for reading and appending the records of a stream. */
#include "store/stream.h"
#include "support/loops.h"
#include "writes.h"

#define STREAM_KINDS (TRX_KIND(SPARSE) | TRX_KIND(BUFFERED) | TRX_KIND(DETERMINANTS))

typedef struct {
  int64_t offset, count;
  const int32_t* indices;
  int64_t indices_size;
  const void* values;
  int64_t values_size;
} request;

/* Where the values stand among the arguments depends on the form of the function. */
static int values_position(const trx_call* call, const request* r) {
  if (r->indices_size != TRX_UNCOUNTED) return 6;
  return call->field->kind == TREXIO_KIND_SPARSE ? 5 : 4;
}

static trx_rc check_arguments(const trx_call* call, const request* r, int64_t fewest) {
  if (r->offset < 0) return trx_refuse_argument(call, 2, "is a negative offset");
  if (r->count < fewest) return trx_refuse_argument(call, 3, "must be at least 1");
  if (!r->indices && call->field->kind == TREXIO_KIND_SPARSE)
    return trx_refuse_argument(call, 4, "is NULL");
  return r->values ? TREXIO_SUCCESS
                   : trx_refuse_argument(call, values_position(call, r), "is NULL");
}

static trx_rc check_room(const trx_call* call, const request* r) {
  const trx_layout* layout = &call->entry->stream->layout;
  if (r->count > INT32_MAX && r->count > INT64_MAX / 64 / (layout->indices + layout->values))
    return trx_refuse_argument(call, 3, "is too large");
  if (layout->indices > 0 && r->indices_size != TRX_UNCOUNTED &&
      r->indices_size < r->count * layout->indices) {
    return trx_refuse_argument(call, 5, "counts too few indices for the records");
  }
  if (r->values_size != TRX_UNCOUNTED && r->values_size < r->count * layout->values) {
    return trx_refuse_argument(call, values_position(call, r) + 1,
                               "counts too few values for the records");
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_index_limit(const trx_call* call, int64_t* limit) {
  trx_shape shape;
  TRY(trx_declared_shape(call->store, call->entry, &shape));
  *limit = call->field->axes[0].dimension || shape.extents[0] > 0 ? 0 : INT32_MAX;
  for (int axis = 0; axis < shape.rank; axis++) *limit = TRX_MAX(*limit, shape.extents[axis]);
  return TREXIO_SUCCESS;
}

static trx_rc check_indices(const trx_call* call, const request* r, int64_t limit) {
  const int32_t rank = call->field->rank, base = call->handle->index_base;
  const int64_t bad = trx_first_bad_index(r->indices, r->count * rank, base, limit);
  if (bad < 0) return TREXIO_SUCCESS;
  return trx_fail(
      TREXIO_INVALID_MO_INDEX,
      "%s: record %" PRId64 " has the index %" PRId32 ", outside %" PRId32 " to %" PRId64,
      call->field->name, r->offset + bad / rank + base, r->indices[bad], base, limit - 1 + base);
}

static trx_rc orbital_past_end(const trx_call* call, int64_t record, int64_t orbitals) {
  return trx_fail(TREXIO_INVALID_MO_INDEX,
                  "%s: determinant %" PRId64 " occupies an orbital past mo.num, %" PRId64,
                  call->field->name, record + call->handle->index_base, orbitals);
}

static trx_rc check_determinants(const trx_call* call, const request* r) {
  trx_store* store = call->store;
  trx_occupation rule = {.words = call->entry->stream->layout.values / 2};
  TRY(trx_needed_integer(store, call->field, TRX_ENTRY(store, mo_num), &rule.orbitals));
  TRY(trx_needed_integer(store, call->field, TRX_ENTRY(store, electron_up_num), &rule.up));
  TRY(trx_needed_integer(store, call->field, TRX_ENTRY(store, electron_dn_num), &rule.down));
  const int64_t bad = trx_first_bad_determinant(r->values, r->count, &rule);
  if (bad < 0) return TREXIO_SUCCESS;
  const bitfield_t* up = (const bitfield_t*)r->values + bad * 2 * rule.words;
  if (trx_first_past_orbitals(up, 1, &rule) == 0)
    return orbital_past_end(call, r->offset + bad, rule.orbitals);
  return trx_fail(TREXIO_INVALID_ELECTRON_NUM,
                  "%s: determinant %" PRId64 " has %" PRId64 " up and %" PRId64
                  " down electrons, but electron.up_num and dn_num are %" PRId64 " and %" PRId64,
                  call->field->name, r->offset + bad + call->handle->index_base,
                  trx_count_bits(up, rule.words), trx_count_bits(up + rule.words, rule.words),
                  rule.up, rule.down);
}

/* Mode 'u' can shrink a dimension under a stream, and the caller would then index past its arrays.
 * Other files are given as they are: some programs store indices out of range on purpose. */
static trx_rc check_after_unsafe_changes(const trx_call* call, const request* r) {
  trx_store* store = call->store;
  int64_t unsafe, limit;
  if (call->field->kind == TREXIO_KIND_BUFFERED) return TREXIO_SUCCESS;
  if (store->place.overlooked) return TREXIO_SUCCESS; /* the copy of a salvage tests them */
  TRY(trx_integer_or(store, TRX_ENTRY(store, metadata_unsafe), 0, &unsafe));
  if (!unsafe) return TREXIO_SUCCESS;
  if (call->field->kind == TREXIO_KIND_SPARSE) {
    TRY(trx_index_limit(call, &limit));
    return check_indices(call, r, limit);
  }
  trx_occupation rule = {.words = call->entry->stream->layout.values / 2};
  TRY(trx_needed_integer(store, call->field, TRX_ENTRY(store, mo_num), &rule.orbitals));
  const int64_t bad = trx_first_past_orbitals(r->values, r->count, &rule);
  return bad < 0 ? TREXIO_SUCCESS : orbital_past_end(call, r->offset + bad, rule.orbitals);
}

static trx_rc read_records(const trx_call* call, request* r, int64_t* count, int32_t* indices,
                           void* values) {
  int64_t size;
  TRY(check_arguments(call, r, 1));
  TRY(trx_stream_size(call->store, call->entry, &size));
  r->count = TRX_MIN(*count, TRX_MAX(size - r->offset, 0));
  TRY(check_room(call, r));
  TRY(trx_stream_read(call->store, call->entry, r->offset, r->count, indices, values,
                      call->handle->index_base));
  TRY(check_after_unsafe_changes(call, r));
  if (r->count == *count) return TREXIO_SUCCESS;
  *count = r->count;
  return TREXIO_END;
}

static trx_rc write_records(const trx_call* call, const request* r) {
  /* An empty buffer of coefficients is no error in programs that use the text back end. */
  TRY(check_arguments(call, r, call->field->kind == TREXIO_KIND_BUFFERED ? 0 : 1));
  TRY(trx_require_writable(call));
  TRY(trx_stream_open(call->store, call->entry));
  trx_stream* stream = call->entry->stream;
  const int64_t size = trx_stream_length(stream);
  if (r->offset != size) {
    const trx_rc code = r->offset < size ? TREXIO_CORRUPTION_ATTEMPT
                                         : trx_invalid_argument(2 + call->target.extra_arguments);
    return trx_fail(code,
                    "%s holds %" PRId64 " records, so the next offset is that and not %" PRId64,
                    call->field->name, size, r->offset);
  }
  TRY(check_room(call, r));
  if (call->field->kind == TREXIO_KIND_DETERMINANTS) TRY(check_determinants(call, r));
  if (call->field->kind == TREXIO_KIND_SPARSE) {
    int64_t limit;
    TRY(trx_index_limit(call, &limit));
    TRY(check_indices(call, r, limit));
    stream->layout.index_limit = TRX_MAX(stream->layout.index_limit, limit);
  }
  if (r->count == 0) return TREXIO_SUCCESS;
  if (trx_stream_will_send(stream, r->count)) TRY(trx_offer_checkpoint(call->store, call->field));
  return trx_stream_append(call->store, call->entry, r->count, r->indices, r->values,
                           call->handle->index_base);
}

trx_rc trx_add_records(const trx_call* call, const int32_t* indices, int64_t indices_size,
                       const void* values, int64_t values_size) {
  TRY(trx_stream_open(call->store, call->entry));
  const trx_stream* stream = call->entry->stream;
  const request r = {trx_stream_length(stream),
                     values_size / stream->layout.values,
                     indices,
                     indices_size,
                     values,
                     values_size};
  return r.count > 0 ? write_records(call, &r) : TREXIO_SUCCESS;
}

trx_rc trx_read_records(trexio_t* file, trx_target target, int64_t offset, int64_t* count,
                        int32_t* indices, int64_t indices_size, void* values, int64_t values_size) {
  trx_call call;
  request r = {offset, count ? *count : 0, indices, indices_size, values, values_size};
  const trx_rc rc = trx_begin_field(&call, file, target, STREAM_KINDS);
  return trx_end(&call, rc ? rc : read_records(&call, &r, count, indices, values));
}

trx_rc trx_write_records(trexio_t* file, trx_target target, int64_t offset, int64_t count,
                         const int32_t* indices, int64_t indices_size, const void* values,
                         int64_t values_size) {
  trx_call call;
  const request r = {offset, count, indices, indices_size, values, values_size};
  const trx_rc rc = trx_begin_field(&call, file, target, STREAM_KINDS);
  return trx_end(&call, rc ? rc : write_records(&call, &r));
}

trx_rc trx_size(trexio_t* file, trx_target target, int64_t* size) {
  trx_call call;
  trx_rc rc = trx_begin_field(&call, file, target, STREAM_KINDS);
  if (rc == TREXIO_SUCCESS)
    rc = size ? trx_stream_size(call.store, call.entry, size)
              : trx_refuse_argument(&call, 2, "is NULL");
  return trx_end(&call, rc);
}

trexio_exit_code trexio_field_size(trexio_t* file, const char* name, int64_t* size) {
  return trx_size(file, trx_by_argument(name), size);
}

trexio_exit_code trexio_field_read_records(trexio_t* file, const char* name, int64_t offset,
                                           int64_t* count, int32_t* indices, int64_t indices_size,
                                           void* values, int64_t values_size) {
  return trx_read_records(file, trx_by_argument(name), offset, count, indices,
                          TRX_MAX(indices_size, 0), values, TRX_MAX(values_size, 0));
}

trexio_exit_code trexio_field_write_records(trexio_t* file, const char* name, int64_t offset,
                                            int64_t count, const int32_t* indices,
                                            int64_t indices_size, const void* values,
                                            int64_t values_size) {
  return trx_write_records(file, trx_by_argument(name), offset, count, indices,
                           TRX_MAX(indices_size, 0), values, TRX_MAX(values_size, 0));
}

trexio_exit_code trexio_get_int64_num(trexio_t* file, int32_t* num) {
  trx_call call;
  trx_rc rc = trx_begin_target(&call, file, trx_by_id(TRX_determinant_list));
  if (rc == TREXIO_SUCCESS)
    rc = num ? trx_words_per_spin(call.store, call.field, num)
             : trx_refuse_argument(&call, 2, "is NULL");
  return trx_end(&call, rc);
}
