#include "container.h"

#include "object.h"

#define BULK_BYTES (256 * TRX_KIB)
#define BULK_ALIGNMENT (64 * TRX_KIB) /* lets the system cache the file in large pages */
#define MOST_HELD_BYTES (4 * TRX_MIB)

static herr_t refuse_link(const char* from_file, const char* from_group, const char* to_file,
                          const char* to_object, unsigned* flags, hid_t access, void* context) {
  (void)from_file, (void)from_group, (void)to_file, (void)to_object, (void)flags, (void)access,
      (void)context;
  H5Epush2(H5E_DEFAULT, __FILE__, __func__, __LINE__, H5E_ERR_CLS, H5E_LINK, H5E_TRAVERSE,
           "external links are not followed");
  return -1;
}

static H5T_conv_ret_t refuse_loss(H5T_conv_except_t loss, hid_t from, hid_t to, void* source,
                                  void* target, void* context) {
  (void)loss, (void)from, (void)to, (void)source, (void)target, (void)context;
  H5Epush2(H5E_DEFAULT, __FILE__, __func__, __LINE__, H5E_ERR_CLS, H5E_DATATYPE, H5E_CANTCONVERT,
           "a value is not an integer, or is too large");
  return H5T_CONV_ABORT;
}

static trx_rc create_groups(trx_h5_file* file) {
  for (int i = 0; i < TRX_GROUP_COUNT; i++) {
    hid_t group;
    TRY(trx_h5_open_group(file, trx_groups[i], true, &group));
    trx_h5_drop(group);
  }
  return TREXIO_SUCCESS;
}

static bool configure(trx_h5_file* file, hid_t access) {
  return (file->driver = trx_driver_attach(access, &file->device)) >= 0 &&
         H5Pset_cache(access, 0, 1, 0, 1) >= 0 && /* chunks go straight to and from the caller */
         H5Pset_alignment(access, BULK_BYTES, BULK_ALIGNMENT) >= 0 &&
         H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST) >= 0 &&
         (file->links = H5Pcreate(H5P_LINK_ACCESS)) >= 0 &&
         H5Pset_elink_cb(file->links, refuse_link, NULL) >= 0 &&
         (file->to_integer = H5Pcreate(H5P_DATASET_XFER)) >= 0 &&
         H5Pset_type_conv_cb(file->to_integer, refuse_loss, NULL) >= 0;
}

trx_rc trx_h5_open(trx_h5_file* file, const char* path, bool writable, bool* is_new) {
  trx_journal* journal = &file->device.journal;
  file->driver = file->file = file->links = file->to_integer = H5I_INVALID_HID;
  TRY(trx_journal_open(journal, path, writable));
  *is_new = writable && journal->length == 0;
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  if (access >= 0 && configure(file, access)) {
    file->file = *is_new ? H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access)
                         : H5Fopen(path, writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access);
  }
  const trx_rc rc =
      file->file < 0 ? trx_h5_fail(TREXIO_OPEN_ERROR, "open", "it as HDF5") : TREXIO_SUCCESS;
  trx_h5_drop(access);
  TRY(rc);
  file->device.is_open = true;
  if (*is_new) return create_groups(file);
  trx_journal_trim(journal, file->device.end);
  return TREXIO_SUCCESS;
}

trx_rc trx_h5_commit(trx_h5_file* file, bool sync) {
  if (H5Fflush(file->file, H5F_SCOPE_LOCAL) < 0) return trx_h5_cannot_write(file, "the file");
  trx_journal_commit(&file->device.journal, file->device.end, sync);
  file->is_changed = false;
  return trx_h5_check_health(file);
}

/* A bulk write is the likely one to fill a disk, and should not take earlier fields with it. */
trx_rc trx_h5_before_write(trx_h5_file* file, size_t size) {
  const bool is_due = (file->is_changed && size >= BULK_BYTES) ||
                      trx_journal_held_bytes(&file->device.journal) > MOST_HELD_BYTES;
  return is_due ? trx_h5_commit(file, false) : TREXIO_SUCCESS;
}

/* If the host shut HDF5 down, the identifiers are gone, and their numbers may be in use again. */
trx_rc trx_h5_close(trx_h5_file* file) {
  trx_rc rc = TREXIO_SUCCESS;
  if (file->file < 0 || file->device.is_open) {
    const bool was_sound = !file->device.journal.failure;
    if (file->file >= 0 && H5Fclose(file->file) < 0)
      rc = trx_h5_fail(TREXIO_FILE_ERROR, "close", "the file");
    if (was_sound) rc = trx_latest(rc, trx_h5_check_health(file));
    trx_h5_drop(file->links);
    trx_h5_drop(file->to_integer);
    if (file->driver >= 0) H5FDunregister(file->driver);
  }
  trx_release(&file->scratch);
  return trx_latest(rc, trx_journal_close(&file->device.journal));
}
