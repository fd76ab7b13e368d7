#include "columns.h"

#include "pipeline.h"

#define SMALLEST_CHUNK (2 * TRX_KIB)
#define USUAL_CHUNK TRX_MIB
#define LARGEST_CHUNK (4 * TRX_MIB)

/* A column that began small is moved to larger chunks, while that is still cheap. */
#define CHUNK_GROWTH 8
#define LARGEST_CHEAP_MOVE (8 * TRX_MIB)

static void note_type(trx_column* column) {
  const hid_t type = column->object.type;
  const bool is_integer = H5Tget_class(type) == H5T_INTEGER;
  const size_t bits = is_integer ? H5Tget_precision(type) - (H5Tget_sign(type) == H5T_SGN_2) : 0;
  column->narrow_bytes = H5Tequal(type, H5T_NATIVE_UINT8) > 0    ? 1
                         : H5Tequal(type, H5T_NATIVE_UINT16) > 0 ? 2
                                                                 : 0;
  column->limit = bits >= 31 ? INT64_MAX : INT64_C(1) << bits;
}

/* A compressed chunk can only be read whole, so it is kept for the next call. */
static trx_rc reopen_with_cache(hid_t group, trx_column* column) {
  trx_h5_object* object = &column->object;
  const size_t room = 2 * (size_t)object->chunk * H5Tget_size(object->type);
  const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
  trx_h5_drop(object->id);
  const bool has_cache = access >= 0 && H5Pset_chunk_cache(access, 11, room, 1) >= 0;
  object->id = has_cache ? H5Dopen2(group, column->name, access) : H5I_INVALID_HID;
  const trx_rc rc = object->id < 0 ? trx_h5_cannot_read(column->name) : TREXIO_SUCCESS;
  trx_h5_drop(access);
  return rc;
}

trx_rc trx_column_open(const trx_h5_file* file, hid_t group, trx_column* column) {
  const trx_rc rc = trx_h5_open_object(file, group, column->name, &column->object);
  if (rc != TREXIO_SUCCESS) return rc == TREXIO_HAS_NOT ? TREXIO_SUCCESS : rc;
  const H5T_class_t class = H5Tget_class(column->object.type);
  if (column->object.is_attribute || column->object.shape.rank != 1 ||
      (class != H5T_INTEGER && class != H5T_FLOAT)) {
    return trx_fail(TREXIO_FILE_ERROR, "%s is not a one-dimensional dataset of numbers",
                    column->name);
  }
  note_type(column);
  return column->object.is_filtered ? reopen_with_cache(group, column) : TREXIO_SUCCESS;
}

static trx_rc release(const trx_column* column, const trx_h5_range* range, trx_rc rc) {
  trx_h5_release_range(range);
  return trx_h5_blame_filter(&column->object, column->name, rc);
}

trx_rc trx_column_read(const trx_column* column, int64_t start, int64_t count, hid_t type,
                       hid_t transfer, void* data) {
  trx_h5_range range;
  const bool is_read =
      trx_h5_select(&column->object, start, count, &range) &&
      H5Dread(column->object.id, type, range.memory, range.stored, transfer, data) >= 0;
  const trx_rc rc = is_read ? TREXIO_SUCCESS : trx_h5_cannot_read(column->name);
  return release(column, &range, rc);
}

trx_rc trx_column_write(trx_h5_file* file, const trx_column* column, int64_t start, int64_t count,
                        hid_t type, const void* data) {
  trx_h5_range range;
  const bool is_written =
      trx_h5_select(&column->object, start, count, &range) &&
      H5Dwrite(column->object.id, type, range.memory, range.stored, H5P_DEFAULT, data) >= 0;
  return release(column, &range,
                 is_written ? trx_h5_check_health(file) : trx_h5_cannot_write(file, column->name));
}

/* In elements. A small stream gets small chunks, since a chunk takes its full size in the file. */
static int64_t chunk_for(int64_t length, hid_t type, int tuple, bool is_filtered) {
  const int64_t size = (int64_t)H5Tget_size(type);
  if (is_filtered) return trx_packed_chunk_for(length, TRX_MAX(size, 1), tuple);
  int64_t bytes = SMALLEST_CHUNK;
  while (bytes < USUAL_CHUNK && bytes < length * size) bytes *= 2;
  while (bytes < LARGEST_CHUNK && 4 * bytes < length * size) bytes *= 2;
  return bytes / TRX_MAX(size, 1);
}

static int compression_for(const trx_h5_file* file, const trx_column* column) {
  return file->compression > 0 ? file->compression : column->object.is_compressed;
}

/* It has no name yet, so the column that it replaces can be read meanwhile. */
static trx_rc create_unnamed(trx_h5_file* file, hid_t group, trx_column* column, int64_t length,
                             int64_t chunk, hid_t type, int compression) {
  const hsize_t extent = (hsize_t)length, limit = H5S_UNLIMITED, chunk_extent = (hsize_t)chunk;
  const hid_t space = H5Screate_simple(1, &extent, &limit),
              creation = H5Pcreate(H5P_DATASET_CREATE);
  const bool is_ready = space >= 0 && creation >= 0 &&
                        H5Pset_chunk(creation, 1, &chunk_extent) >= 0 &&
                        (trx_h5_needs_filters(file, compression)
                             ? trx_h5_set_filters(creation, compression, column->tuple)
                             : H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER) >= 0);
  column->object.id =
      is_ready ? H5Dcreate_anon(group, type, space, creation, H5P_DEFAULT) : H5I_INVALID_HID;
  const trx_rc rc =
      column->object.id < 0 ? trx_h5_cannot_write(file, column->name) : TREXIO_SUCCESS;
  trx_h5_drop(space);
  trx_h5_drop(creation);
  return rc;
}

static trx_rc copy_elements(trx_h5_file* file, const trx_column* from, const trx_column* to,
                            hid_t type) {
  const int64_t length = trx_column_length(from), block = USUAL_CHUNK / TRX_WORD;
  const hid_t transfer =
      H5Tget_class(type) == H5T_INTEGER ? trx_h5_transfer(file, TREXIO_TYPE_INT64) : H5P_DEFAULT;
  if (length > 0) TRY(trx_reserve(&file->scratch, USUAL_CHUNK));
  for (int64_t done = 0; done < length; done += block) {
    TRY(trx_column_read(from, done, TRX_MIN(block, length - done), type, transfer,
                        file->scratch.data));
    TRY(trx_column_write(file, to, done, TRX_MIN(block, length - done), type, file->scratch.data));
  }
  return TREXIO_SUCCESS;
}

static trx_rc move_column(trx_h5_file* file, hid_t group, trx_column* column, int64_t chunk,
                          hid_t type) {
  const int compression = compression_for(file, column);
  trx_column fresh = {.name = column->name, .object = TRX_NO_OBJECT, .tuple = column->tuple};
  trx_rc rc;
  TRY_OR_CLEAN(
      create_unnamed(file, group, &fresh, trx_column_length(column), chunk, type, compression));
  TRY_OR_CLEAN(copy_elements(file, column, &fresh, type));
  trx_h5_close_object(&column->object);
  TRY_OR_CLEAN(trx_h5_unlink(file, group, column->name));
  if (H5Olink(fresh.object.id, group, column->name, H5P_DEFAULT, H5P_DEFAULT) < 0)
    rc = trx_h5_cannot_write(file, column->name);
cleanup:
  trx_h5_close_object(&fresh.object);
  return rc == TREXIO_SUCCESS ? trx_column_open(file, group, column) : rc;
}

trx_rc trx_column_grow(trx_h5_file* file, hid_t group, trx_column* column, int64_t extra,
                       hid_t type, bool needs_type) {
  const trx_h5_object* object = &column->object;
  const int64_t length = trx_column_length(column);
  const int64_t chunk = chunk_for(length + extra, type, column->tuple,
                                  trx_h5_needs_filters(file, compression_for(file, column)));
  const int64_t size = (int64_t)H5Tget_size(type);
  const bool has_outgrown = TRX_MIN(chunk, USUAL_CHUNK / size) >= CHUNK_GROWTH * object->chunk &&
                            length * size <= LARGEST_CHEAP_MOVE;
  if (object->id < 0 || !object->can_grow || object->is_lossy || needs_type || has_outgrown)
    TRY(move_column(file, group, column, chunk, type));
  const hsize_t extent = (hsize_t)(length + extra);
  if (H5Dset_extent(object->id, &extent) < 0) return trx_h5_cannot_write(file, column->name);
  column->object.shape.extents[0] = length + extra;
  return TREXIO_SUCCESS;
}
