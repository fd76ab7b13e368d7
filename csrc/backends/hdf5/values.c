/* Scalars, dense arrays and strings as attributes and datasets. Reading takes either, in any
 * width and byte order; writing uses the one form that every reader knows. */
#include "values.h"

#include <stdlib.h>
#include <string.h>

#include "direct.h"
#include "heap_strings.h"
#include "packed_array.h"

/* An attribute must fit in 64 KiB with its name, unless its string has variable length. */
#define LONGEST_FIXED_STRING 65000

/* A smaller array lies in the header of its dataset, where there is a checksum already. */
#define SMALLEST_CHUNKED_ARRAY (4 * TRX_KIB)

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
  return trx_h5_read_whole(object, whole.type, transfer, values) < 0 ? cannot_read(object, field)
                                                                     : TREXIO_SUCCESS;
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

trx_rc trx_h5_read_strings(trx_h5_file* file, const trx_h5_object* object, const trx_field* field,
                           trx_buffer* packed) {
  int64_t unsealed;
  if (H5Tget_class(object->type) != H5T_STRING)
    return trx_fail(TREXIO_FILE_ERROR, "%s is not stored as text", field->name);
  if (H5Tis_variable_str(object->type) > 0)
    return trx_read_heap_strings(file, object, field->name, packed, &unsealed);
  const size_t size = H5Tget_size(object->type);
  const int64_t count = trx_elements(&object->shape);
  void* raw = calloc((size_t)count + 1, size);
  trx_rc rc;
  if (!raw) rc = trx_no_memory();
  else if (trx_h5_read_whole(object, object->type, H5P_DEFAULT, raw) < 0)
    rc = cannot_read(object, field);
  else rc = pack_fixed(raw, count, size, H5Tget_strpad(object->type) == H5T_STR_SPACEPAD, packed);
  free(raw);
  return rc;
}

trx_rc trx_h5_is_value_protected(trx_h5_file* file, const trx_h5_object* object,
                                 const trx_field* field, bool* is_protected) {
  trx_buffer strings = {0};
  int64_t unsealed = 0;
  const trx_rc rc = H5Tis_variable_str(object->type) > 0
                        ? trx_read_heap_strings(file, object, field->name, &strings, &unsealed)
                        : TREXIO_SUCCESS;
  trx_release(&strings);
  *is_protected = trx_h5_is_protected(object) && unsealed == 0;
  return rc;
}

/* What is to be written: its type in the file and in memory, and whether it goes to a heap. */
typedef struct {
  const trx_field* field;
  const trx_shape* shape;
  hid_t stored_type, type;
  const void* data;
  bool is_variable;
} value;

static bool write_attribute(hid_t group, const value* given, hid_t space) {
  const hid_t attribute =
      H5Acreate2(group, given->field->key, given->stored_type, space, H5P_DEFAULT, H5P_DEFAULT);
  return attribute >= 0 && H5Awrite(attribute, given->type, given->data) >= 0 &&
         H5Aclose(attribute) >= 0;
}

static bool is_small(const trx_shape* shape) {
  return trx_elements(shape) * TRX_WORD < SMALLEST_CHUNKED_ARRAY;
}

/* Gives a list to drop. Large arrays of numbers do not come here, and HDF5 takes only optional
 * filters for strings. The list for small arrays is kept, as it is slow to make. */
static hid_t checked_layout(trx_h5_file* file, const trx_shape* shape) {
  if (is_small(shape) && file->compact >= 0 && H5Iinc_ref(file->compact) >= 0) return file->compact;
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  if (!is_small(shape)) {
    if (trx_h5_set_array_chunks(creation, shape) &&
        H5Pset_filter(creation, H5Z_FILTER_FLETCHER32, H5Z_FLAG_OPTIONAL, 0, NULL) >= 0)
      return creation;
  } else if (H5Pset_layout(creation, H5D_COMPACT) >= 0 && H5Iinc_ref(creation) >= 0) {
    return file->compact = creation;
  }
  trx_h5_drop(creation);
  return H5I_INVALID_HID;
}

static bool fill(trx_h5_file* file, const value* given, hid_t id, hid_t transfer) {
  const trx_h5_object dataset = {.id = id, .type = given->type, .shape = *given->shape};
  const trx_transfer whole = {
      &dataset, given->field->name, 0, trx_elements(given->shape), given->type, 0};
  const trx_rc rc =
      given->is_variable ? TREXIO_HAS_NOT : trx_write_directly(file, &whole, given->data);
  if (rc != TREXIO_HAS_NOT) return rc == TREXIO_SUCCESS;
  return H5Dwrite(id, given->type, H5S_ALL, H5S_ALL, transfer, given->data) >= 0;
}

/* An identifier that a failure leaves open is closed with the file. */
static trx_rc replace(trx_h5_file* file, hid_t group, const value* given) {
  const trx_shape* shape = given->shape;
  const char* key = given->field->key;
  hsize_t extents[TREXIO_MAX_RANK];
  for (int axis = 0; axis < shape->rank; axis++) extents[axis] = (hsize_t)shape->extents[axis];
  TRY(trx_h5_unlink(file, group, key));
  const bool is_checked = shape->rank > 0 && trx_has_checksums(&file->device.superblock);
  const hid_t creation = is_checked ? checked_layout(file, shape) : H5P_DEFAULT;
  const hid_t transfer = given->is_variable ? trx_transfer_for_strings() : H5P_DEFAULT;
  const hid_t space = H5Screate_simple(shape->rank, extents, NULL);
  bool is_written = space >= 0 && transfer >= 0 && creation >= 0;
  if (is_written && shape->rank == 0) {
    is_written = write_attribute(group, given, space);
  } else if (is_written) {
    const hid_t id =
        H5Dcreate2(group, key, given->stored_type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    is_written = id >= 0 && fill(file, given, id, transfer) && H5Dclose(id) >= 0;
  }
  const trx_rc rc = is_written ? TREXIO_SUCCESS : trx_h5_cannot_write(file, given->field->name);
  trx_h5_drop(space);
  if (is_checked) trx_h5_drop(creation);
  if (given->is_variable) trx_h5_drop(transfer);
  return rc;
}

static trx_rc write_strings(trx_h5_file* file, hid_t group, const trx_field* field,
                            const trx_shape* shape, const char* packed, size_t size) {
  const bool is_variable = shape->rank > 0 || size > LONGEST_FIXED_STRING;
  const hid_t type = H5Tcopy(H5T_C_S1);
  value given = {field, shape, type, type, packed, is_variable};
  trx_sealed_strings sealed = {.type = H5I_INVALID_HID};
  trx_rc rc;
  const bool has_type = type >= 0 && H5Tset_size(type, is_variable ? H5T_VARIABLE : size) >= 0;
  TRY_OR_CLEAN(has_type ? TREXIO_SUCCESS : trx_h5_cannot_write(file, field->name));
  if (is_variable) {
    TRY_OR_CLEAN(trx_seal_strings(file, packed, size, trx_elements(shape), &sealed));
    given.type = sealed.type;
    given.data = sealed.elements;
  }
  rc = replace(file, group, &given);
cleanup:
  trx_release_sealed(&sealed);
  trx_h5_drop(type);
  return rc;
}

trx_rc trx_h5_write(trx_h5_file* file, hid_t group, const trx_field* field, const trx_shape* shape,
                    const void* data, size_t size) {
  if (field->type == TREXIO_TYPE_STRING)
    return write_strings(file, group, field, shape, data, size);
  if (trx_h5_needs_filters(file, file->compression) && !is_small(shape))
    return trx_write_packed_array(file, group, field, shape, data);
  const hid_t type = trx_h5_memory_type(field->type);
  return replace(file, group, &(value){field, shape, type, type, data, false});
}
