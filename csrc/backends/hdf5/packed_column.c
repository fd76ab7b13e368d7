#include "packed_column.h"

#include <string.h>

#include "loan.h"
#include "support/loops.h"

/* One call. Elements in memory have `size` bytes. */
typedef struct {
  trx_h5_file* file;
  const trx_column* column;
  trx_packed_column* packed;
  bool are_widened;
  int64_t size;
} column_call;

/* A column that has been moved is another dataset. */
static bool is_ours(const trx_column* column, trx_packed_column* packed) {
  if (!column->object.is_filtered) return false;
  if (packed->pipeline.dataset != column->object.id) {
    packed->is_ours = trx_find_pipeline(&column->object, column->name, &packed->pipeline);
    packed->unsettled = packed->held = packed->growing = -1;
  }
  return packed->is_ours;
}

static bool begin_access(column_call* call, hid_t type) {
  if (!is_ours(call->column, call->packed)) return false;
  call->are_widened = call->column->narrow_bytes > 0 && type == H5T_NATIVE_INT32;
  call->size = (int64_t)H5Tget_size(type);
  return call->are_widened || H5Tequal(type, call->column->object.type) > 0;
}

/* Once HDF5 has had to step in, it keeps the column, with its own cache. */
static trx_rc end_access(trx_packed_column* packed, trx_rc rc) {
  if (rc == TREXIO_HAS_NOT) packed->is_ours = false;
  if (rc != TREXIO_SUCCESS) packed->held = -1;
  return rc;
}

/* Brings the chunk that starts at `first` into memory, as far as it lies before `end`. */
static trx_rc hold_chunk(const column_call* call, int64_t first, int64_t end) {
  trx_packed_column* packed = call->packed;
  const trx_run run = {.start = first, .count = TRX_MIN(end - first, packed->pipeline.chunk)};
  if (packed->held == first && packed->held_from == first) return TREXIO_SUCCESS;
  packed->held = -1;
  TRY(trx_reserve(&packed->elements, packed->pipeline.recipe.size));
  if (first == packed->unsettled) {
    TRY(trx_column_read(call->column, first, run.count, call->column->object.type, H5P_DEFAULT,
                        packed->elements.data));
  } else if (run.count > 0) {
    TRY(trx_read_chunks(call->file, &packed->pipeline, run, packed->elements.data));
  }
  packed->held = packed->held_from = first;
  return TREXIO_SUCCESS;
}

static char* held_element(const trx_packed_column* packed, int64_t element) {
  return packed->elements.data + (element - packed->held) * packed->pipeline.element_size;
}

/* The next step through a range: all its whole chunks, or else its part of one. */
static trx_run next_run(const column_call* call, int64_t start, int64_t count, bool* is_whole) {
  const int64_t chunk = call->packed->pipeline.chunk;
  *is_whole = start % chunk == 0 && count >= chunk;
  count = *is_whole ? count - count % chunk : TRX_MIN(count, chunk - start % chunk);
  return (trx_run){start, count, call->are_widened, NULL};
}

static trx_rc read_part(const column_call* call, trx_run run, void* data) {
  const trx_pipeline* pipeline = &call->packed->pipeline;
  const int64_t first = run.start - run.start % pipeline->chunk;
  if (call->packed->held != first || call->packed->held_from > run.start)
    TRY(hold_chunk(call, first, trx_column_length(call->column)));
  const char* elements = held_element(call->packed, run.start);
  if (run.are_widened) trx_widen_indices(data, elements, run.count, pipeline->element_size);
  else memcpy(data, elements, (size_t)(run.count * call->size));
  return TREXIO_SUCCESS;
}

/* To the end of a range, from the start of a plain chunk. What is left of the last one has to be
 * read for its checksum, and is held for the next call. */
static trx_rc read_to_end(const column_call* call, trx_run run, void* data) {
  trx_packed_column* packed = call->packed;
  const int64_t end = run.start + run.count, in_last = end % packed->pipeline.chunk;
  packed->held = -1;
  TRY(trx_reserve(&packed->elements, packed->pipeline.recipe.size + TRX_CHECKSUM_BYTES));
  run.last_chunk = packed->elements.data;
  TRY(trx_read_chunks(call->file, &packed->pipeline, run, data));
  if (in_last > 0) packed->held = end - in_last;
  packed->held_from = end;
  return TREXIO_SUCCESS;
}

trx_rc trx_packed_read(trx_h5_file* file, const trx_column* column, trx_packed_column* packed,
                       int64_t start, int64_t count, hid_t type, void* data) {
  column_call call = {.file = file, .column = column, .packed = packed};
  trx_rc rc = begin_access(&call, type) ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
  for (int64_t done = 0; rc == TREXIO_SUCCESS && done < count;) {
    bool is_whole;
    trx_run run = next_run(&call, start + done, count - done, &is_whole);
    char* target = (char*)data + done * call.size;
    if (!is_whole) {
      rc = read_part(&call, run, target);
    } else if (trx_is_plain(&packed->pipeline)) {
      run.count = count - done;
      rc = read_to_end(&call, run, target);
    } else {
      rc = trx_read_chunks(file, &packed->pipeline, run, target);
    }
    done += run.count;
  }
  return end_access(packed, rc);
}

/* HDF5 drops the chunk from its cache when it is given the stored form. */
static trx_rc store_held(const column_call* call, int64_t end) {
  trx_packed_column* packed = call->packed;
  const trx_run run = {.start = packed->held, .count = end - packed->held};
  TRY(trx_write_chunks(call->file, &packed->pipeline, run, packed->elements.data));
  packed->unsettled = -1;
  return TREXIO_SUCCESS;
}

static void fill_last(const column_call* call, int64_t before, const void* data, int64_t count) {
  trx_journal* journal = &call->file->device.journal;
  const int size = call->packed->pipeline.element_size;
  trx_gathered gathered = {0};
  trx_h5_pause();
  trx_fill_plain_chunk(journal, &gathered, &call->packed->last, (size_t)(before * size), data,
                       (size_t)(count * size));
  trx_write_gathered(journal, &gathered);
  trx_h5_resume();
}

/* A chunk that an earlier writer began is verified, and written anew. */
static trx_rc begin_growing(const column_call* call, int64_t first, int64_t end) {
  trx_packed_column* packed = call->packed;
  if (packed->growing == first) return TREXIO_SUCCESS;
  TRY(hold_chunk(call, first, end));
  TRY(trx_allocate_plain_chunk(call->file, &packed->pipeline, first, &packed->last));
  if (end > first) fill_last(call, 0, packed->elements.data, end - first);
  packed->growing = first;
  return TREXIO_SUCCESS;
}

static trx_rc write_plain_part(const column_call* call, trx_run run, const void* data) {
  trx_packed_column* packed = call->packed;
  const int element_size = packed->pipeline.element_size;
  const int64_t before = run.start % packed->pipeline.chunk;
  TRY(begin_growing(call, run.start - before, run.start));
  packed->held = -1;
  if (run.are_widened) {
    trx_narrow_indices(packed->elements.data, data, run.count, element_size);
    data = packed->elements.data;
  }
  fill_last(call, before, data, run.count);
  return trx_h5_check_health(call->file);
}

static trx_rc write_part(const column_call* call, trx_run run, const void* data) {
  trx_packed_column* packed = call->packed;
  const trx_pipeline* pipeline = &packed->pipeline;
  const int64_t end = run.start + run.count;
  if (trx_is_plain(pipeline)) return write_plain_part(call, run, data);
  TRY(hold_chunk(call, run.start - run.start % pipeline->chunk, run.start));
  char* elements = held_element(packed, run.start);
  if (run.are_widened) trx_narrow_indices(elements, data, run.count, pipeline->element_size);
  else memcpy(elements, data, (size_t)(run.count * call->size));
  if (end % pipeline->chunk == 0) return store_held(call, end);
  packed->unsettled = packed->held;
  return trx_column_write(call->file, call->column, run.start, run.count, call->column->object.type,
                          elements);
}

trx_rc trx_packed_write(trx_h5_file* file, const trx_column* column, trx_packed_column* packed,
                        int64_t start, int64_t count, hid_t type, const void* data) {
  column_call call = {.file = file, .column = column, .packed = packed};
  trx_rc rc = begin_access(&call, type) ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
  for (int64_t done = 0; rc == TREXIO_SUCCESS && done < count;) {
    bool is_whole;
    const trx_run run = next_run(&call, start + done, count - done, &is_whole);
    const char* source = (const char*)data + done * call.size;
    rc = is_whole ? trx_write_chunks(file, &packed->pipeline, run, source)
                  : write_part(&call, run, source);
    done += run.count;
  }
  return end_access(packed, rc);
}

/* Without the memory for it, the chunk is left where it is. */
trx_rc trx_packed_settle(trx_h5_file* file, const trx_column* column, trx_packed_column* packed) {
  const column_call call = {.file = file, .column = column, .packed = packed};
  if (!is_ours(column, packed) || packed->unsettled < 0) return TREXIO_SUCCESS;
  trx_rc rc = hold_chunk(&call, packed->unsettled, trx_column_length(column));
  if (rc == TREXIO_SUCCESS) rc = store_held(&call, trx_column_length(column));
  return rc == TREXIO_ALLOCATION_FAILED ? TREXIO_SUCCESS : rc;
}

void trx_packed_release(trx_packed_column* packed) { trx_release(&packed->elements); }
