/* Scalars, dense arrays and strings as attributes and datasets. Reading takes either, in any
 * width and byte order; writing uses the one form that every reader knows. */
#include "values.h"

#include <stdlib.h>
#include <string.h>

#include "direct.h"
#include "packed_array.h"

/* An attribute must fit in 64 KiB with its name, unless its string has variable length. */
#define LONGEST_FIXED_STRING 65000

#define SMALLEST_COMPRESSED_ARRAY (4 * TRX_KIB)

/* Room for a thousand strings at a time. */
#define CONVERSION_BYTES (16 * TRX_KIB)

/* To convert strings of variable length HDF5 clears a buffer, by default of a mebibyte. Returns a
 * transfer list, to be dropped, or a negative number. */
static hid_t transfer_for_strings(void) {
  const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
  if (transfer < 0 || H5Pset_buffer(transfer, CONVERSION_BYTES, NULL, NULL) >= 0) return transfer;
  trx_h5_drop(transfer);
  return H5I_INVALID_HID;
}

static herr_t read_as(const trx_h5_object* object, hid_t type, hid_t transfer, void* data) {
  return object->is_attribute ? H5Aread(object->id, type, data)
                              : H5Dread(object->id, type, H5S_ALL, H5S_ALL, transfer, data);
}

static trx_rc cannot_read(const trx_h5_object* object, const trx_field* field) {
  return trx_h5_blame_filter(object, field->name, trx_h5_cannot_read(field->name));
}

/* Reading an attribute takes no transfer list, so the conversion is a step of its own. */
static trx_rc convert_attribute(const trx_h5_object* object, const trx_field* field, hid_t transfer,
                                void* values) {
  const int64_t count = trx_elements(&object->shape);
  void* raw = trx_allocate(count, TRX_MAX(H5Tget_size(object->type), TRX_WORD));
  trx_rc rc = TREXIO_SUCCESS;
  if (!raw) return trx_no_memory();
  if (H5Aread(object->id, object->type, raw) < 0 ||
      H5Tconvert(object->type, trx_h5_memory_type(field->type), (size_t)count, raw, NULL,
                 transfer) < 0)
    rc = trx_h5_cannot_read(field->name);
  else memcpy(values, raw, (size_t)count * TRX_WORD);
  free(raw);
  return rc;
}

trx_rc trx_h5_read_numbers(trx_h5_file* file, const trx_h5_object* object, const trx_field* field,
                           void* values) {
  const H5T_class_t class = H5Tget_class(object->type);
  if (class != H5T_INTEGER && class != H5T_FLOAT && class != H5T_ENUM)
    return trx_fail(TREXIO_FILE_ERROR, "%s is not stored as numbers", field->name);
  const hid_t type = trx_h5_memory_type(field->type);
  const bool is_converted = H5Tequal(object->type, type) <= 0;
  const hid_t transfer = is_converted ? trx_h5_transfer(file, field->type) : H5P_DEFAULT;
  if (object->is_attribute && is_converted)
    return convert_attribute(object, field, transfer, values);
  const trx_transfer whole = {object, field->name, 0, trx_elements(&object->shape), type, 0};
  const trx_rc rc = object->is_filtered ? trx_read_packed_array(file, object, field, values)
                                        : trx_read_directly(file, &whole, values);
  if (rc != TREXIO_HAS_NOT) return rc;
  return read_as(object, whole.type, transfer, values) < 0 ? cannot_read(object, field)
                                                           : TREXIO_SUCCESS;
}

static trx_rc pack_variable(char** texts, int64_t count, trx_buffer* packed) {
  trx_rc rc = TREXIO_SUCCESS;
  for (int64_t i = 0; i < count; i++) {
    if (rc == TREXIO_SUCCESS) rc = trx_pack(packed, texts[i], texts[i] ? strlen(texts[i]) : 0);
    H5free_memory(texts[i]);
  }
  return rc;
}

static trx_rc pack_fixed(const char* texts, int64_t count, size_t size, bool is_blank_padded,
                         trx_buffer* packed) {
  for (int64_t i = 0; i < count; i++, texts += size) {
    size_t length = strnlen(texts, size);
    while (is_blank_padded && length > 0 && texts[length - 1] == ' ') length--;
    TRY(trx_pack(packed, texts, length));
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_h5_read_strings(const trx_h5_object* object, const trx_field* field,
                           trx_buffer* packed) {
  if (H5Tget_class(object->type) != H5T_STRING)
    return trx_fail(TREXIO_FILE_ERROR, "%s is not stored as text", field->name);
  const bool is_variable = H5Tis_variable_str(object->type) > 0;
  const size_t size = is_variable ? sizeof(char*) : H5Tget_size(object->type);
  const int64_t count = trx_elements(&object->shape);
  void* raw = calloc((size_t)count + 1, size);
  const bool is_converted = is_variable && !object->is_attribute;
  const hid_t transfer = is_converted ? transfer_for_strings() : H5P_DEFAULT;
  trx_rc rc;
  if (!raw) rc = trx_no_memory();
  else if (transfer < 0 || read_as(object, object->type, transfer, raw) < 0)
    rc = cannot_read(object, field);
  else if (is_variable) rc = pack_variable(raw, count, packed);
  else rc = pack_fixed(raw, count, size, H5Tget_strpad(object->type) == H5T_STR_SPACEPAD, packed);
  if (is_converted) trx_h5_drop(transfer);
  free(raw);
  return rc;
}

static bool write_attribute(hid_t group, const char* key, hid_t type, hid_t space,
                            const void* data) {
  const hid_t attribute = H5Acreate2(group, key, type, space, H5P_DEFAULT, H5P_DEFAULT);
  return attribute >= 0 && H5Awrite(attribute, type, data) >= 0 && H5Aclose(attribute) >= 0;
}

static bool fill(trx_h5_file* file, const trx_field* field, const trx_h5_object* dataset,
                 hid_t transfer, const void* data) {
  const trx_transfer whole = {dataset, field->name, 0, trx_elements(&dataset->shape), dataset->type,
                              0};
  const trx_rc rc =
      field->type == TREXIO_TYPE_STRING ? TREXIO_HAS_NOT : trx_write_directly(file, &whole, data);
  if (rc != TREXIO_HAS_NOT) return rc == TREXIO_SUCCESS;
  return H5Dwrite(dataset->id, dataset->type, H5S_ALL, H5S_ALL, transfer, data) >= 0;
}

/* An identifier that a failure leaves open is closed with the file. */
static trx_rc replace(trx_h5_file* file, hid_t group, const trx_field* field,
                      const trx_shape* shape, hid_t type, const void* data) {
  hsize_t extents[TREXIO_MAX_RANK];
  for (int axis = 0; axis < shape->rank; axis++) extents[axis] = (hsize_t)shape->extents[axis];
  TRY(trx_h5_unlink(file, group, field->key));
  const bool is_converted = field->type == TREXIO_TYPE_STRING && shape->rank > 0;
  const hid_t transfer = is_converted ? transfer_for_strings() : H5P_DEFAULT;
  const hid_t space = H5Screate_simple(shape->rank, extents, NULL);
  trx_h5_object dataset = {.type = type, .shape = *shape};
  bool is_written = space >= 0 && transfer >= 0;
  if (is_written && shape->rank == 0) {
    is_written = write_attribute(group, field->key, type, space, data);
  } else if (is_written) {
    is_written = (dataset.id = H5Dcreate2(group, field->key, type, space, H5P_DEFAULT, H5P_DEFAULT,
                                          H5P_DEFAULT)) >= 0 &&
                 fill(file, field, &dataset, transfer, data) && H5Dclose(dataset.id) >= 0;
  }
  const trx_rc rc = is_written ? TREXIO_SUCCESS : trx_h5_cannot_write(file, field->name);
  trx_h5_drop(space);
  if (is_converted) trx_h5_drop(transfer);
  return rc;
}

static trx_rc write_strings(trx_h5_file* file, hid_t group, const trx_field* field,
                            const trx_shape* shape, const char* packed, size_t size) {
  const bool is_fixed = shape->rank == 0 && size <= LONGEST_FIXED_STRING;
  const int64_t count = trx_elements(shape);
  const char** texts = trx_allocate(count, sizeof *texts);
  if (!texts) return trx_no_memory();
  for (int64_t i = 0; i < count; i++)
    texts[i] = i == 0 ? packed : texts[i - 1] + strlen(texts[i - 1]) + 1;
  const hid_t type = H5Tcopy(H5T_C_S1);
  const bool has_type = type >= 0 && H5Tset_size(type, is_fixed ? size : H5T_VARIABLE) >= 0;
  const trx_rc rc =
      has_type ? replace(file, group, field, shape, type, is_fixed ? (const void*)packed : texts)
               : trx_h5_cannot_write(file, field->name);
  trx_h5_drop(type);
  free(texts);
  return rc;
}

trx_rc trx_h5_write(trx_h5_file* file, hid_t group, const trx_field* field, const trx_shape* shape,
                    const void* data, size_t size) {
  if (field->type == TREXIO_TYPE_STRING)
    return write_strings(file, group, field, shape, data, size);
  if (file->compression > 0 && trx_elements(shape) * TRX_WORD >= SMALLEST_COMPRESSED_ARRAY)
    return trx_write_packed_array(file, group, field, shape, data);
  return replace(file, group, field, shape, trx_h5_memory_type(field->type), data);
}
