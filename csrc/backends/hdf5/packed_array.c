#include "packed_array.h"

#include "chunks.h"

static trx_run all_of(const trx_shape* shape) { return (trx_run){.count = trx_elements(shape)}; }

trx_rc trx_read_packed_array(trx_h5_file* file, const trx_h5_object* object, const trx_field* field,
                             void* values) {
  trx_pipeline pipeline;
  if (!trx_find_pipeline(object, field->name, &pipeline) ||
      H5Tequal(object->type, trx_h5_memory_type(field->type)) <= 0)
    return TREXIO_HAS_NOT;
  return trx_read_chunks(file, &pipeline, all_of(&object->shape), values);
}

/* Chunks are cut from the leading axes, in nearly equal parts. */
bool trx_h5_set_array_chunks(hid_t creation, const trx_shape* shape) {
  hsize_t chunk[TREXIO_MAX_RANK];
  int64_t room = TRX_PACKED_CHUNK / TRX_WORD;
  for (int axis = shape->rank - 1; axis >= 0; axis--) {
    const int64_t extent = shape->extents[axis], parts = (extent + room - 1) / room;
    chunk[axis] = (hsize_t)((extent + parts - 1) / parts);
    room = parts == 1 ? room / extent : 1;
  }
  return H5Pset_chunk(creation, shape->rank, chunk) >= 0;
}

static trx_rc create(trx_h5_file* file, hid_t group, const trx_field* field, trx_h5_object* array) {
  const trx_shape* shape = &array->shape;
  hsize_t extents[TREXIO_MAX_RANK];
  for (int axis = 0; axis < shape->rank; axis++) extents[axis] = (hsize_t)shape->extents[axis];
  const hid_t space = H5Screate_simple(shape->rank, extents, NULL);
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  if (space >= 0 && creation >= 0 && trx_h5_set_array_chunks(creation, shape) &&
      trx_h5_set_filters(creation, file->compression, 1))
    array->id =
        H5Dcreate2(group, field->key, array->type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
  const trx_rc rc = array->id < 0 ? trx_h5_cannot_write(file, field->name) : TREXIO_SUCCESS;
  trx_h5_drop(space);
  trx_h5_drop(creation);
  return rc;
}

/* A dataset that a failure leaves open is closed with the file. */
trx_rc trx_write_packed_array(trx_h5_file* file, hid_t group, const trx_field* field,
                              const trx_shape* shape, const void* values) {
  trx_h5_object array = {.id = H5I_INVALID_HID,
                         .type = trx_h5_memory_type(field->type),
                         .shape = *shape,
                         .is_filtered = true};
  trx_pipeline pipeline;
  TRY(trx_h5_unlink(file, group, field->key));
  TRY(create(file, group, field, &array));
  if (trx_find_pipeline(&array, field->name, &pipeline)) {
    const trx_rc rc = trx_write_chunks(file, &pipeline, all_of(shape), values);
    if (rc != TREXIO_SUCCESS) trx_h5_abandon(file);
    TRY(rc);
  } else if (H5Dwrite(array.id, array.type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) {
    return trx_h5_cannot_write(file, field->name);
  }
  return H5Dclose(array.id) < 0 ? trx_h5_cannot_write(file, field->name) : TREXIO_SUCCESS;
}
