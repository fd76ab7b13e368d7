#include "tail.h"

#include "heap_strings.h"

/* Chunks are added in order, so the last is enough. Earlier releases do not tell where one lies. */
static uint64_t end_of_storage(const trx_h5_object* object) {
  haddr_t address = object->chunk ? HADDR_UNDEF : H5Dget_offset(object->id);
  hsize_t size = object->chunk ? 0 : H5Dget_storage_size(object->id);
#if H5_VERSION_GE(1, 10, 5)
  hsize_t last[TREXIO_MAX_RANK];
  unsigned filters;
  for (int axis = 0; axis < object->shape.rank; axis++)
    last[axis] = (hsize_t)object->shape.extents[axis] - 1;
  if (object->chunk && H5Dget_chunk_info_by_coord(object->id, last, &filters, &address, &size) < 0)
    return UINT64_MAX;
#endif
  return address == HADDR_UNDEF ? 0 : address + size;
}

static bool is_within_file(trx_h5_file* file, const trx_h5_object* object, const char* name) {
  trx_buffer strings = {0};
  int64_t unsealed;
  if (trx_elements(&object->shape) == 0) return true;
  if (end_of_storage(object) > (uint64_t)file->device.end) return false;
  if (H5Tis_variable_str(object->type) <= 0) return true;
  const trx_rc rc = trx_read_heap_strings(file, object, name, &strings, &unsealed);
  trx_release(&strings);
  return rc == TREXIO_SUCCESS;
}

static herr_t try_object(hid_t root, const char* name, const H5L_info_t* link, void* context) {
  trx_h5_file* file = context;
  if (link->type != H5L_TYPE_HARD) return 0;
  const hid_t id = H5Oopen(root, name, file->links);
  const bool is_dataset = id >= 0 && H5Iget_type(id) == H5I_DATASET;
  trx_h5_drop(id);
  if (!is_dataset) return id < 0;
  trx_h5_object object;
  const bool is_sound = trx_h5_open_object(file, root, name, &object) == TREXIO_SUCCESS &&
                        is_within_file(file, &object, name);
  trx_h5_close_object(&object);
  return !is_sound;
}

/* A power cut can take the mark, and earlier releases left none. */
trx_rc trx_h5_settle_tail(trx_h5_file* file) {
  trx_device* device = &file->device;
  TRY(trx_journal_trim(&device->journal, device->end));
  const int64_t length = device->journal.committed;
  if (length <= device->end) return TREXIO_SUCCESS;
  if (!trx_has_checksums(&device->superblock) &&
      H5Lvisit(file->file, H5_INDEX_NAME, H5_ITER_NATIVE, try_object, file) != 0) {
    return trx_fail(TREXIO_OPEN_ERROR,
                    "damaged: it has %" PRId64 " bytes, but HDF5's superblock says %" PRId64
                    ", and not all of its objects can be read within those" TRX_SALVAGE_ADVICE,
                    length, device->end);
  }
  device->end = file->least_end = length;
  return TREXIO_SUCCESS;
}
