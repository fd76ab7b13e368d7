/* Opens groups, attributes and datasets, and refuses those that cannot be what they claim. */
#include "object.h"

#include <errno.h>
#include <string.h>

/* The most that deflate can shrink data. */
#define BEST_COMPRESSION 1032

/* Real files have chunks that were never written. They take no space, and read as zeros. */
#define MOST_HOLES 16
#define FREE_CLAIM (16 * TRX_MIB)

#define MOST_LINKS_IN_HEADER 256

hid_t trx_h5_memory_type(int32_t type) {
  return type == TREXIO_TYPE_INT64 ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
}

static H5T_conv_ret_t refuse_loss(H5T_conv_except_t loss, hid_t from, hid_t to, void* source,
                                  void* target, void* context) {
  (void)loss, (void)from, (void)to, (void)source, (void)target, (void)context;
  H5Epush2(H5E_DEFAULT, __FILE__, __func__, __LINE__, H5E_ERR_CLS, H5E_DATATYPE, H5E_CANTCONVERT,
           "a value is not an integer, or is too large");
  return H5T_CONV_ABORT;
}

hid_t trx_h5_transfer(trx_h5_file* file, int32_t type) {
  if (type == TREXIO_TYPE_FLOAT64) return H5P_DEFAULT;
  if (file->to_integer >= 0) return file->to_integer;
  const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
  if (transfer >= 0 && H5Pset_type_conv_cb(transfer, refuse_loss, NULL) >= 0)
    file->to_integer = transfer;
  else trx_h5_drop(transfer);
  return file->to_integer;
}

/* The access list refuses an external link before its file is opened. */
static trx_rc open_link(const trx_h5_file* file, hid_t parent, const char* name, H5I_type_t kind,
                        hid_t* id) {
  const htri_t exists = H5Lexists(parent, name, file->links);
  if (exists == 0) return TREXIO_HAS_NOT;
  if (exists < 0) return trx_h5_cannot_read(name);
  if ((*id = H5Oopen(parent, name, file->links)) < 0) return trx_h5_cannot_read(name);
  if (H5Iget_type(*id) == kind) return TREXIO_SUCCESS;
  trx_h5_drop(*id);
  *id = H5I_INVALID_HID;
  return trx_fail(TREXIO_FILE_ERROR, "%s is not a %s", name,
                  kind == H5I_GROUP ? "group" : "dataset");
}

/* Members are kept in the header, as a large attribute has no checksum elsewhere. */
bool trx_h5_set_group_layout(hid_t creation) {
  return H5Pset_attr_phase_change(creation, UINT16_MAX, 0) >= 0 &&
         H5Pset_link_phase_change(creation, MOST_LINKS_IN_HEADER, 0) >= 0 &&
         H5Pset_obj_track_times(creation, false) >= 0;
}

trx_rc trx_h5_create_group(trx_h5_file* file, const char* name, hid_t* group) {
  const hid_t creation = H5Pcreate(H5P_GROUP_CREATE);
  const bool is_ready = creation >= 0 && (!trx_has_checksums(&file->device.superblock) ||
                                          trx_h5_set_group_layout(creation));
  *group =
      is_ready ? H5Gcreate2(file->file, name, H5P_DEFAULT, creation, H5P_DEFAULT) : H5I_INVALID_HID;
  const trx_rc rc = *group < 0 ? trx_h5_cannot_write(file, name) : TREXIO_SUCCESS;
  trx_h5_drop(creation);
  return rc;
}

static void remember_group(trx_h5_file* file, const char* name, hid_t group) {
  if (strlen(name) >= sizeof file->last_group_name || H5Iinc_ref(group) < 0) return;
  trx_h5_drop(file->last_group);
  file->last_group = group;
  strcpy(file->last_group_name, name);
}

trx_rc trx_h5_open_group(trx_h5_file* file, const char* name, bool create, hid_t* group) {
  *group = H5I_INVALID_HID;
  if (file->last_group >= 0 && strcmp(file->last_group_name, name) == 0) {
    if (H5Iinc_ref(file->last_group) < 0) return trx_h5_cannot_read(name);
    *group = file->last_group;
    return TREXIO_SUCCESS;
  }
  /* A file that we made has no surprises, and asking first takes as long as opening. */
  if (file->place->is_new) *group = H5Gopen2(file->file, name, H5P_DEFAULT);
  trx_rc rc = *group >= 0 ? TREXIO_SUCCESS : open_link(file, file->file, name, H5I_GROUP, group);
  if (rc == TREXIO_HAS_NOT && create) rc = trx_h5_create_group(file, name, group);
  if (rc == TREXIO_SUCCESS) remember_group(file, name, *group);
  return rc;
}

static trx_rc read_shape(trx_h5_object* object, hid_t space, const char* name) {
  hsize_t extents[H5S_MAX_RANK], limits[H5S_MAX_RANK];
  const int rank = space < 0 ? -1 : H5Sget_simple_extent_dims(space, extents, limits);
  if (rank < 0) return trx_h5_cannot_read(name);
  if (rank > TREXIO_MAX_RANK)
    return trx_fail(TREXIO_FILE_ERROR, "%s has more than %d axes", name, TREXIO_MAX_RANK);
  object->shape = (trx_shape){.rank = H5Sget_simple_extent_type(space) == H5S_NULL ? 1 : rank};
  for (int axis = 0; axis < rank; axis++)
    object->shape.extents[axis] = (int64_t)TRX_MIN(extents[axis], INT64_MAX);
  object->can_grow = rank == 1 && limits[0] == H5S_UNLIMITED;
  return TREXIO_SUCCESS;
}

static void note_filters(trx_h5_object* object, hid_t creation) {
  const int count = H5Pget_nfilters(creation);
  object->is_filtered = count > 0;
  for (int i = 0; i < count; i++) {
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
    const bool is_checksum = filter == H5Z_FILTER_FLETCHER32;
    object->has_checksum |= is_checksum;
    object->is_compressed |= !is_checksum;
    object->is_lossy |= !is_checksum && filter != H5Z_FILTER_DEFLATE &&
                        filter != H5Z_FILTER_SHUFFLE && filter != H5Z_FILTER_SZIP;
  }
}

static trx_rc read_storage(trx_h5_object* object, hid_t creation, const char* name) {
  hsize_t chunk = 0;
  const H5D_layout_t layout = creation < 0 ? H5D_LAYOUT_ERROR : H5Pget_layout(creation);
  if (layout < 0 || (layout == H5D_CHUNKED && H5Pget_chunk(creation, 1, &chunk) < 0))
    return trx_h5_cannot_read(name);
  if (layout == H5D_VIRTUAL || H5Pget_external_count(creation) != 0)
    return trx_fail(TREXIO_FILE_ERROR, "%s has external storage, which is not followed", name);
  object->chunk = (int64_t)chunk;
  object->has_checksum = layout == H5D_COMPACT;
  if (layout == H5D_CHUNKED) note_filters(object, creation);
  return TREXIO_SUCCESS;
}

static trx_rc check_size(const trx_h5_file* file, const trx_h5_object* object, const char* name) {
  const int64_t count = trx_elements(&object->shape),
                size = (int64_t)TRX_MIN(H5Tget_size(object->type), INT32_MAX);
  const int64_t ratio = object->is_compressed ? BEST_COMPRESSION : MOST_HOLES;
  if (count >= 0 && size > 0 && size <= FREE_CLAIM &&
      (count <= FREE_CLAIM / size || count / ratio <= file->device.end / size))
    return TREXIO_SUCCESS;
  return trx_fail(TREXIO_FILE_ERROR, "damaged: %s claims more elements than the file can hold",
                  name);
}

/* Storage comes before the shape: asking a virtual dataset for that opens other files. */
static trx_rc examine(const trx_h5_file* file, trx_h5_object* object, const char* name) {
  hid_t creation = H5I_INVALID_HID, space = H5I_INVALID_HID;
  trx_rc rc;
  if (!object->is_attribute)
    TRY_OR_CLEAN(read_storage(object, creation = H5Dget_create_plist(object->id), name));
  TRY_OR_CLEAN(read_shape(
      object, space = (object->is_attribute ? H5Aget_space : H5Dget_space)(object->id), name));
  object->type = (object->is_attribute ? H5Aget_type : H5Dget_type)(object->id);
  rc = object->type < 0 ? trx_h5_cannot_read(name) : check_size(file, object, name);
cleanup:
  trx_h5_drop(creation);
  trx_h5_drop(space);
  return rc;
}

trx_rc trx_h5_open_object(const trx_h5_file* file, hid_t group, const char* name,
                          trx_h5_object* object) {
  *object = TRX_NO_OBJECT;
  const htri_t is_attribute = H5Aexists(group, name);
  if (is_attribute < 0 || (is_attribute && (object->id = H5Aopen(group, name, H5P_DEFAULT)) < 0))
    return trx_h5_cannot_read(name);
  if (!is_attribute) TRY(open_link(file, group, name, H5I_DATASET, &object->id));
  object->is_attribute = object->has_checksum = is_attribute;
  const trx_rc rc = examine(file, object, name);
  if (rc != TREXIO_SUCCESS) trx_h5_close_object(object);
  return rc;
}

bool trx_h5_is_protected(const trx_h5_object* object) {
  H5D_chunk_index_t index;
  if (!object->has_checksum || object->chunk == 0) return object->has_checksum;
  return H5Dget_chunk_index_type(object->id, &index) >= 0 && index != H5D_CHUNK_IDX_BTREE;
}

herr_t trx_h5_read_whole(const trx_h5_object* object, hid_t type, hid_t transfer, void* data) {
  return object->is_attribute ? H5Aread(object->id, type, data)
                              : H5Dread(object->id, type, H5S_ALL, H5S_ALL, transfer, data);
}

trx_rc trx_h5_blame_filter(const trx_h5_object* object, const char* name, trx_rc rc) {
  if (rc == TREXIO_SUCCESS || !object->is_filtered) return rc;
  const hid_t creation = H5Dget_create_plist(object->id);
  for (int i = 0; creation >= 0 && i < H5Pget_nfilters(creation); i++) {
    char title[64] = "";
    size_t parameters = 0;
    const H5Z_filter_t filter = H5Pget_filter2(creation, (unsigned)i, NULL, &parameters, NULL,
                                               sizeof title - 1, title, NULL);
    if (filter < 0 || H5Zfilter_avail(filter) > 0) continue;
    trx_set_error(ENOSYS, /* so that it is not taken for damage */
                  "%s needs the HDF5 filter %d (%s), which this HDF5 lacks; install its plugin, "
                  "and name the folder in HDF5_PLUGIN_PATH",
                  name, (int)filter, *title ? title : "unnamed");
    break;
  }
  trx_h5_drop(creation);
  return rc;
}

bool trx_h5_select(const trx_h5_object* object, int64_t start, int64_t count, trx_h5_range* range) {
  const hsize_t first = (hsize_t)start, size = (hsize_t)count;
  range->memory = H5Screate_simple(1, &size, NULL);
  range->stored = H5Dget_space(object->id);
  return range->memory >= 0 && range->stored >= 0 &&
         H5Sselect_hyperslab(range->stored, H5S_SELECT_SET, &first, NULL, &size, NULL) >= 0;
}

void trx_h5_release_range(const trx_h5_range* range) {
  trx_h5_drop(range->memory);
  trx_h5_drop(range->stored);
}

void trx_h5_close_object(trx_h5_object* object) {
  trx_h5_drop(object->type);
  trx_h5_drop(object->id);
  *object = TRX_NO_OBJECT;
}

trx_rc trx_h5_unlink(trx_h5_file* file, hid_t group, const char* name) {
  const htri_t is_attribute = H5Aexists(group, name), is_link = H5Lexists(group, name, file->links);
  if (is_attribute < 0 || is_link < 0) return trx_h5_cannot_read(name);
  if ((is_attribute && H5Adelete(group, name) < 0) ||
      (is_link && H5Ldelete(group, name, file->links) < 0))
    return trx_h5_cannot_write(file, name);
  return TREXIO_SUCCESS;
}
