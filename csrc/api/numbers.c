/* Scalars and dense arrays: their counts, widths and index base. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "store/small_values.h"
#include "writes.h"

#define NUMBER_KINDS (TRX_KIND(SCALAR) | TRX_KIND(DENSE))

static int64_t shift_of(const trx_call* call) {
  return call->field->is_index ? call->handle->index_base : 0;
}

/* Whether the caller's memory has the stored form, so that no copy is needed. */
static bool is_stored_form(const trx_call* call, int32_t type) {
  return type == call->field->type && shift_of(call) == 0;
}

static trx_rc check_memory(const trx_call* call, const void* values, int32_t type) {
  const int32_t narrow =
      call->field->type == TREXIO_TYPE_INT64 ? TREXIO_TYPE_INT32 : TREXIO_TYPE_FLOAT32;
  if (!values) return trx_refuse_argument(call, 2, "is NULL");
  if (type != call->field->type && type != narrow)
    return trx_refuse_argument(call, 4, "is not a type of this field");
  return TREXIO_SUCCESS;
}

static trx_rc check_count(const trx_call* call, const trx_shape* shape, int64_t count) {
  if (count == TRX_UNCOUNTED || count == trx_elements(shape)) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_UNSAFE_ARRAY_DIM, "%s has %" PRId64 " elements, not %" PRId64,
                  call->field->name, trx_elements(shape), count);
}

/* The comparisons are quiet ones: the host may trap on a NaN. */
static trx_rc narrow_floats(const trx_call* call, const double* stored, int64_t count,
                            float* values) {
  for (int64_t i = 0; i < count; i++) {
    if (!isinf(stored[i]) && isgreater(fabs(stored[i]), FLT_MAX)) {
      return trx_fail(TREXIO_INT_SIZE_OVERFLOW, "%s holds %g, which does not fit in 32 bits",
                      call->field->name, stored[i]);
    }
  }
  for (int64_t i = 0; i < count; i++) values[i] = (float)stored[i];
  return TREXIO_SUCCESS;
}

static trx_rc narrow_integers(const trx_call* call, const int64_t* stored, int64_t count,
                              int32_t type, void* values) {
  const bool is_wide = type == TREXIO_TYPE_INT64;
  const int64_t shift = shift_of(call);
  const int64_t lowest = is_wide ? INT64_MIN : INT32_MIN - shift;
  const int64_t highest = (is_wide ? INT64_MAX : INT32_MAX) - shift;
  for (int64_t i = 0; i < count; i++) {
    if (stored[i] < lowest || stored[i] > highest) {
      return trx_fail(TREXIO_INT_SIZE_OVERFLOW,
                      "%s holds %" PRId64 ", which does not fit in %d bits", call->field->name,
                      stored[i], is_wide ? 64 : 32);
    }
  }
  for (int64_t i = 0; i < count; i++) {
    if (is_wide) ((int64_t*)values)[i] = stored[i] + shift;
    else ((int32_t*)values)[i] = (int32_t)(stored[i] + shift);
  }
  return TREXIO_SUCCESS;
}

static trx_rc widen(const trx_call* call, const void* values, int64_t count, int32_t type,
                    void* stored) {
  const int64_t shift = shift_of(call);
  for (int64_t i = 0; i < count; i++) {
    if (type == TREXIO_TYPE_FLOAT32) {
      ((double*)stored)[i] = ((const float*)values)[i];
      continue;
    }
    const int64_t value =
        type == TREXIO_TYPE_INT32 ? ((const int32_t*)values)[i] : ((const int64_t*)values)[i];
    if (value < INT64_MIN + shift)
      return trx_refuse_argument(call, 2, "holds an index that cannot be shifted");
    ((int64_t*)stored)[i] = value - shift;
  }
  return TREXIO_SUCCESS;
}

static trx_rc load(const trx_call* call, int64_t count, void* stored) {
  if (call->field->kind == TREXIO_KIND_SCALAR && call->field->type == TREXIO_TYPE_INT64) {
    return trx_integer_or(call->store, call->entry, 0, stored);
  }
  return trx_load_numbers(call->store, call->entry, count, stored);
}

static trx_rc save(const trx_call* call, const trx_shape* shape, const void* stored) {
  if (call->field->is_dimension && *(const int64_t*)stored < 1) {
    return trx_fail(TREXIO_INVALID_NUM, "%s is a dimension and must be at least 1, not %" PRId64,
                    call->field->name, *(const int64_t*)stored);
  }
  if (call->field->is_dimension)
    return trx_put_integer(call->store, call->entry, *(const int64_t*)stored);
  const int64_t size = trx_elements(shape) * TRX_WORD;
  if (size >= TRX_BULK_BYTES) TRY(trx_offer_checkpoint(call->store, call->field));
  return trx_put(call->store, call->entry, shape, stored, (size_t)size);
}

static trx_rc read_numbers(const trx_call* call, void* values, int64_t count, int32_t type) {
  trx_shape shape;
  TRY(check_memory(call, values, type));
  TRY(trx_stored_shape(call->store, call->entry, count == TRX_UNCOUNTED, &shape));
  TRY(check_count(call, &shape, count));
  count = trx_elements(&shape);
  if (is_stored_form(call, type)) return load(call, count, values);
  void* stored = trx_allocate(count, TRX_WORD);
  trx_rc rc = stored ? load(call, count, stored) : trx_no_memory();
  if (rc == TREXIO_SUCCESS) {
    rc = type == TREXIO_TYPE_FLOAT32 ? narrow_floats(call, stored, count, values)
                                     : narrow_integers(call, stored, count, type, values);
  }
  free(stored);
  return rc;
}

trx_rc trx_set_numbers(const trx_call* call, const void* values, int64_t count, int32_t type) {
  trx_shape shape;
  TRY(check_memory(call, values, type));
  TRY(trx_require_settable(call));
  TRY(trx_declared_shape(call->store, call->entry, &shape));
  TRY(check_count(call, &shape, count));
  if (is_stored_form(call, type)) return save(call, &shape, values);
  void* stored = trx_allocate(trx_elements(&shape), TRX_WORD);
  trx_rc rc = stored ? widen(call, values, trx_elements(&shape), type, stored) : trx_no_memory();
  if (rc == TREXIO_SUCCESS) rc = save(call, &shape, stored);
  free(stored);
  return rc;
}

trx_rc trx_read_numbers(trexio_t* file, trx_target target, void* values, int64_t count,
                        int32_t type) {
  trx_call call;
  const trx_rc rc = trx_begin_field(&call, file, target, NUMBER_KINDS);
  return trx_end(&call, rc ? rc : read_numbers(&call, values, count, type));
}

trx_rc trx_write_numbers(trexio_t* file, trx_target target, const void* values, int64_t count,
                         int32_t type) {
  trx_call call;
  const trx_rc rc = trx_begin_field(&call, file, target, NUMBER_KINDS);
  return trx_end(&call, rc ? rc : trx_set_numbers(&call, values, count, type));
}

trexio_exit_code trexio_field_read(trexio_t* file, const char* name, void* values, int64_t count,
                                   int32_t type) {
  return trx_read_numbers(file, trx_by_argument(name), values, TRX_MAX(count, -1), type);
}

trexio_exit_code trexio_field_write(trexio_t* file, const char* name, const void* values,
                                    int64_t count, int32_t type) {
  return trx_write_numbers(file, trx_by_argument(name), values, TRX_MAX(count, -1), type);
}
