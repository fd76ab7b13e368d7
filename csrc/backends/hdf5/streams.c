#include "streams.h"

#include <stdlib.h>

#include "direct.h"
#include "packed_column.h"
#include "support/loops.h"

/* Indices change width in blocks that stay in the processor's cache. */
#define BLOCK_BYTES (256 * TRX_KIB)

/* The chunks of indices and values alternate, and a caller's source is best read in one sweep. */
#define RECORDS_FROM_A_SOURCE (1 << 20)

typedef struct trx_h5_stream {
  const trx_field* field;
  hid_t group;
  trx_column indices, values;
  trx_packed_column packed_indices, packed_values;
  struct trx_h5_stream* next;
} trx_h5_stream;

static char* values_name(const trx_field* field) {
  return trx_format("%s%s", field->key, field->kind == TREXIO_KIND_SPARSE ? TRX_VALUES_SUFFIX : "");
}

static char* indices_name(const trx_field* field) {
  return trx_format("%s%s", field->key, TRX_INDICES_SUFFIX);
}

static void close_stream(const trx_h5_file* file, trx_h5_stream** link) {
  trx_h5_stream* stream = *link;
  *link = stream->next;
  if (file->device.is_open) {
    trx_h5_close_object(&stream->indices.object);
    trx_h5_close_object(&stream->values.object);
    trx_h5_drop(stream->group);
  }
  trx_packed_release(&stream->packed_indices);
  trx_packed_release(&stream->packed_values);
  free(stream->indices.name);
  free(stream->values.name);
  free(stream);
}

void trx_h5_close_streams(trx_h5_file* file) {
  while (file->streams) close_stream(file, &file->streams);
}

trx_rc trx_h5_settle_streams(trx_h5_file* file) {
  for (trx_h5_stream* stream = file->streams; stream; stream = stream->next) {
    TRY(trx_packed_settle(file, &stream->indices, &stream->packed_indices));
    TRY(trx_packed_settle(file, &stream->values, &stream->packed_values));
  }
  return TREXIO_SUCCESS;
}

static trx_h5_stream** link_to(trx_h5_file* file, const trx_field* field) {
  trx_h5_stream** link = &file->streams;
  while (*link && (*link)->field != field) link = &(*link)->next;
  return link;
}

static trx_rc open_columns(trx_h5_file* file, trx_h5_stream* stream) {
  if (!stream->indices.name || !stream->values.name) return trx_no_memory();
  TRY(trx_h5_open_group(file, stream->field->group, true, &stream->group));
  if (stream->field->kind == TREXIO_KIND_SPARSE)
    TRY(trx_column_open(file, stream->group, &stream->indices));
  return trx_column_open(file, stream->group, &stream->values);
}

static trx_rc open_stream(trx_h5_file* file, const trx_field* field, trx_h5_stream** stream) {
  trx_h5_stream** link = link_to(file, field);
  if ((*stream = *link)) return TREXIO_SUCCESS;
  if (!(*stream = *link = malloc(sizeof **stream))) return trx_no_memory();
  **stream = (trx_h5_stream){.field = field,
                             .group = H5I_INVALID_HID,
                             .indices = {.name = indices_name(field), .object = TRX_NO_OBJECT},
                             .values = {.name = values_name(field), .object = TRX_NO_OBJECT}};
  const trx_rc rc = open_columns(file, *stream);
  if (rc != TREXIO_SUCCESS) close_stream(file, link);
  return rc;
}

trx_rc trx_h5_has_stream(trx_h5_file* file, hid_t group, const trx_field* field) {
  char* name = values_name(field);
  if (!name) return trx_no_memory();
  const htri_t exists = H5Lexists(group, name, file->links);
  free(name);
  return exists > 0    ? TREXIO_SUCCESS
         : exists == 0 ? TREXIO_HAS_NOT
                       : trx_h5_cannot_read(field->name);
}

trx_rc trx_h5_remove_stream(trx_h5_file* file, hid_t group, const trx_field* field) {
  char *indices = indices_name(field), *values = values_name(field);
  trx_h5_stream** link = link_to(file, field);
  trx_rc rc;
  TRY_OR_CLEAN(indices && values ? TREXIO_SUCCESS : trx_no_memory());
  if (*link) close_stream(file, link);
  if (field->kind == TREXIO_KIND_SPARSE) TRY_OR_CLEAN(trx_h5_unlink(file, group, indices));
  rc = trx_h5_unlink(file, group, values);
cleanup:
  free(indices);
  free(values);
  return rc;
}

trx_rc trx_h5_is_stream_protected(trx_h5_file* file, const trx_field* field, bool* is_protected) {
  trx_h5_stream* stream;
  TRY(open_stream(file, field, &stream));
  *is_protected =
      trx_h5_is_protected(&stream->values.object) &&
      (field->kind != TREXIO_KIND_SPARSE || trx_h5_is_protected(&stream->indices.object));
  return TREXIO_SUCCESS;
}

static trx_rc count_records(const trx_h5_stream* stream, const trx_layout* layout, int64_t* count) {
  const int64_t indices = trx_column_length(&stream->indices),
                values = trx_column_length(&stream->values);
  *count = values / layout->values;
  if (values % layout->values == 0 && indices == *count * layout->indices) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_FILE_ERROR,
                  "%s has %" PRId64 " indices and %" PRId64
                  " values, which are not whole records of %d and %d",
                  layout->field->name, indices, values, (int)layout->indices, (int)layout->values);
}

trx_rc trx_h5_count_records(trx_h5_file* file, const trx_layout* layout, int64_t* count) {
  trx_h5_stream* stream;
  TRY(open_stream(file, layout->field, &stream));
  return count_records(stream, layout, count);
}

static hid_t index_type(int bytes) {
  return bytes == 1 ? H5T_NATIVE_UINT8 : bytes == 2 ? H5T_NATIVE_UINT16 : H5T_NATIVE_INT32;
}

static trx_transfer transfer_of(const trx_column* column, int64_t start, int64_t count,
                                hid_t type) {
  const int narrow_bytes = type == H5T_NATIVE_INT32 ? column->narrow_bytes : 0;
  return (trx_transfer){&column->object, column->name, start, count, type, narrow_bytes};
}

/* Both give TREXIO_HAS_NOT if there is no quicker way than HDF5's own. */
static trx_rc read_quickly(trx_h5_file* file, const trx_column* column, trx_packed_column* packed,
                           int64_t start, int64_t count, hid_t type, void* data) {
  if (column->object.is_filtered)
    return trx_packed_read(file, column, packed, start, count, type, data);
  const trx_transfer transfer = transfer_of(column, start, count, type);
  return trx_read_directly(file, &transfer, data);
}

static trx_rc write_quickly(trx_h5_file* file, const trx_column* column, trx_packed_column* packed,
                            int64_t start, int64_t count, hid_t type, const void* data) {
  if (column->object.is_filtered)
    return trx_packed_write(file, column, packed, start, count, type, data);
  const trx_transfer transfer = transfer_of(column, start, count, type);
  return trx_write_directly(file, &transfer, data);
}

static trx_rc read_indices(trx_h5_file* file, trx_h5_stream* stream, int64_t start, int64_t count,
                           int32_t* indices) {
  const trx_column* column = &stream->indices;
  const trx_rc rc =
      read_quickly(file, column, &stream->packed_indices, start, count, H5T_NATIVE_INT32, indices);
  if (rc != TREXIO_HAS_NOT) return rc;
  const int bytes = column->narrow_bytes;
  if (!bytes)
    return trx_column_read(column, start, count, H5T_NATIVE_INT32,
                           trx_h5_transfer(file, TREXIO_TYPE_INT64), indices);
  TRY(trx_reserve(&file->scratch, BLOCK_BYTES));
  for (int64_t done = 0, step; done < count; done += step) {
    step = TRX_MIN(count - done, BLOCK_BYTES / bytes);
    TRY(trx_column_read(column, start + done, step, index_type(bytes), H5P_DEFAULT,
                        file->scratch.data));
    trx_widen_indices(indices + done, file->scratch.data, step, bytes);
  }
  return TREXIO_SUCCESS;
}

static trx_rc read_as_they_are(trx_h5_file* file, const trx_column* column,
                               trx_packed_column* packed, int64_t start, int64_t count, hid_t type,
                               hid_t transfer, void* data) {
  const trx_rc rc = read_quickly(file, column, packed, start, count, type, data);
  return rc == TREXIO_HAS_NOT ? trx_column_read(column, start, count, type, transfer, data) : rc;
}

static trx_rc read_values(trx_h5_file* file, trx_h5_stream* stream, int64_t start, int64_t count,
                          int32_t type, void* values) {
  return read_as_they_are(file, &stream->values, &stream->packed_values, start, count,
                          trx_h5_memory_type(type), trx_h5_transfer(file, type), values);
}

trx_rc trx_h5_read_records(trx_h5_file* file, const trx_layout* layout, int64_t offset,
                           int64_t count, int32_t* indices, void* values) {
  trx_h5_stream* stream;
  TRY(open_stream(file, layout->field, &stream));
  const bool takes_steps = layout->indices > 0 && file->place->source.read_at;
  const int64_t largest = takes_steps ? RECORDS_FROM_A_SOURCE : count;
  for (int64_t done = 0; done < count; done += largest) {
    const int64_t first = offset + done, step = TRX_MIN(largest, count - done);
    if (layout->indices > 0)
      TRY(read_indices(file, stream, first * layout->indices, step * layout->indices,
                       indices + done * layout->indices));
    TRY(read_values(file, stream, first * layout->values, step * layout->values,
                    layout->field->type, (char*)values + trx_values_size(layout, done)));
  }
  return TREXIO_SUCCESS;
}

static trx_rc append_indices(trx_h5_file* file, trx_h5_stream* stream, const trx_layout* layout,
                             int64_t count, const int32_t* indices) {
  trx_column* column = &stream->indices;
  const int64_t start = trx_column_length(column);
  const int stored_bytes = column->object.id < 0  ? 0
                           : column->narrow_bytes ? column->narrow_bytes
                                                  : 4;
  const hid_t type = index_type(TRX_MAX(stored_bytes, trx_index_bytes(layout)));
  TRY(trx_column_grow(file, stream->group, column, count, type,
                      column->limit < layout->index_limit));
  const trx_rc rc =
      write_quickly(file, column, &stream->packed_indices, start, count, H5T_NATIVE_INT32, indices);
  if (rc != TREXIO_HAS_NOT) return rc;
  const int bytes = column->narrow_bytes;
  if (!bytes) return trx_column_write(file, column, start, count, H5T_NATIVE_INT32, indices);
  for (int64_t done = 0, step; done < count; done += step) {
    step = TRX_MIN(count - done, BLOCK_BYTES / bytes);
    trx_narrow_indices(file->scratch.data, indices + done, step, bytes);
    TRY(trx_column_write(file, column, start + done, step, index_type(bytes), file->scratch.data));
  }
  return TREXIO_SUCCESS;
}

/* A column of narrower numbers, as another program may have made, would round what we add. */
static trx_rc append_as_they_are(trx_h5_file* file, hid_t group, trx_column* column,
                                 trx_packed_column* packed, hid_t type, int64_t count,
                                 const void* data) {
  const int64_t start = trx_column_length(column);
  TRY(trx_column_grow(file, group, column, count, type,
                      column->object.id < 0 || H5Tequal(column->object.type, type) <= 0));
  const trx_rc rc = write_quickly(file, column, packed, start, count, type, data);
  return rc == TREXIO_HAS_NOT ? trx_column_write(file, column, start, count, type, data) : rc;
}

static trx_rc begin_append(trx_h5_file* file, const trx_layout* layout, trx_h5_stream** stream) {
  int64_t stored;
  TRY(open_stream(file, layout->field, stream));
  TRY(count_records(*stream, layout, &stored));
  (*stream)->indices.tuple = layout->indices;
  (*stream)->values.tuple = layout->values;
  return trx_reserve(&file->scratch, TRX_MIB);
}

/* `rc` is how the indices fared. */
static trx_rc end_append(trx_h5_file* file, trx_h5_stream* stream, const trx_layout* layout,
                         int64_t count, const void* values, trx_rc rc) {
  if (rc == TREXIO_SUCCESS)
    rc =
        append_as_they_are(file, stream->group, &stream->values, &stream->packed_values,
                           trx_h5_memory_type(layout->field->type), count * layout->values, values);
  if (rc != TREXIO_SUCCESS) trx_h5_abandon(file); /* the columns may now disagree */
  return rc;
}

trx_rc trx_h5_append_records(trx_h5_file* file, const trx_layout* layout, int64_t count,
                             const int32_t* indices, const void* values) {
  trx_h5_stream* stream;
  TRY(begin_append(file, layout, &stream));
  const trx_rc rc = layout->indices > 0
                        ? append_indices(file, stream, layout, count * layout->indices, indices)
                        : TREXIO_SUCCESS;
  return end_append(file, stream, layout, count, values, rc);
}

static bool has_plain_narrow_indices(const trx_h5_stream* stream, const trx_layout* layout) {
  const trx_column* column = &stream->indices;
  return column->narrow_bytes == trx_index_bytes(layout) && !column->object.is_compressed;
}

trx_rc trx_h5_read_narrow_records(trx_h5_file* file, const trx_layout* layout, int64_t offset,
                                  int64_t count, void* indices, void* values) {
  trx_h5_stream* stream;
  TRY(open_stream(file, layout->field, &stream));
  if (!has_plain_narrow_indices(stream, layout)) return TREXIO_HAS_NOT;
  TRY(read_as_they_are(file, &stream->indices, &stream->packed_indices, offset * layout->indices,
                       count * layout->indices, index_type(trx_index_bytes(layout)), H5P_DEFAULT,
                       indices));
  return read_values(file, stream, offset * layout->values, count * layout->values,
                     layout->field->type, values);
}

trx_rc trx_h5_append_narrow_records(trx_h5_file* file, const trx_layout* layout, int64_t count,
                                    const void* indices, const void* values) {
  trx_h5_stream* stream;
  TRY(begin_append(file, layout, &stream));
  const bool is_new = stream->indices.object.id < 0;
  if (file->compression > 0 || !(is_new || has_plain_narrow_indices(stream, layout)))
    return TREXIO_HAS_NOT;
  const trx_rc rc =
      append_as_they_are(file, stream->group, &stream->indices, &stream->packed_indices,
                         index_type(trx_index_bytes(layout)), count * layout->indices, indices);
  return end_append(file, stream, layout, count, values, rc);
}
