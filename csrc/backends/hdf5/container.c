#include "container.h"

#include <errno.h>
#include <string.h>

#include "loan.h"
#include "object.h"
#include "sharing.h"
#include "streams.h"
#include "tail.h"

#define USUAL_GROUPS 24
#define USUAL_GROUP_NAME 7 /* bytes */

#define BULK_BYTES (256 * TRX_KIB)
#define BULK_ALIGNMENT (64 * TRX_KIB) /* lets the system cache the file in large pages */

/* A file with checksums has the superblock of HDF5 1.8, since the next has a flag for "open" that a
 * killed program leaves behind. Its datasets are those of 1.10: the older index of chunks has no
 * checksum. */
#if H5_VERSION_GE(1, 10, 2)
#define CHECKED_SUPERBLOCK H5F_LIBVER_V18
#define CHECKED_OBJECTS H5F_LIBVER_V110
#else
#define CHECKED_SUPERBLOCK H5F_LIBVER_LATEST
#define CHECKED_OBJECTS H5F_LIBVER_LATEST
#endif

static herr_t refuse_link(const char* from_file, const char* from_group, const char* to_file,
                          const char* to_object, unsigned* flags, hid_t access, void* context) {
  (void)from_file, (void)from_group, (void)to_file, (void)to_object, (void)flags, (void)access,
      (void)context;
  H5Epush2(H5E_DEFAULT, __FILE__, __func__, __LINE__, H5E_ERR_CLS, H5E_LINK, H5E_TRAVERSE,
           "external links are not followed");
  return -1;
}

/* The first field of a group tells whether the group is recent. */
static trx_rc create_groups(trx_h5_file* file) {
  for (const trx_field* field = trx_fields; field < trx_fields + TRX_FIELD_COUNT; field++) {
    hid_t group;
    if (field->is_recent || (field > trx_fields && strcmp(field->group, field[-1].group) == 0))
      continue;
    TRY(trx_h5_create_group(file, field->group, &group));
    trx_h5_drop(group);
  }
  return TREXIO_SUCCESS;
}

static H5F_libver_t oldest_format(const trx_device* device) {
  if (!trx_has_checksums(&device->superblock)) return H5F_LIBVER_EARLIEST;
  return device->journal.length == 0 ? CHECKED_SUPERBLOCK : CHECKED_OBJECTS;
}

static bool configure(trx_h5_file* file, hid_t access) {
  return (file->driver = trx_driver_attach(access, &file->device)) >= 0 &&
         H5Pset_cache(access, 0, 1, 0, 1) >= 0 && /* chunks go straight to and from the caller */
         H5Pset_alignment(access, BULK_BYTES, BULK_ALIGNMENT) >= 0 &&
         H5Pset_libver_bounds(access, oldest_format(&file->device), H5F_LIBVER_LATEST) >= 0 &&
         (file->links = H5Pcreate(H5P_LINK_ACCESS)) >= 0 &&
         H5Pset_elink_cb(file->links, refuse_link, NULL) >= 0;
}

/* The newest superblock has a flag for "open", and free space that persists is put in order only
 * by closing. */
static bool needs_closing(const trx_h5_file* file) {
  H5F_info2_t info;
  const int version = file->device.superblock.version;
  if (version != 2 || file->place->is_new) return version > 2;
  return H5Fget_info2(file->file, &info) < 0 || info.super.super_ext_size > 0;
}

static void forget_identifiers(trx_h5_file* file) {
  file->driver = file->file = file->links = file->to_integer = file->last_group = H5I_INVALID_HID;
  file->compact = H5I_INVALID_HID;
  file->probed = TRX_NO_OBJECT;
}

/* If the host shut HDF5 down, the identifiers are gone, and their numbers may be in use again. */
trx_rc trx_h5_detach(trx_h5_file* file) {
  trx_rc rc = TREXIO_SUCCESS;
  trx_h5_close_streams(file);
  if (file->file < 0 || file->device.is_open) {
    trx_h5_close_object(&file->probed);
    trx_h5_drop(file->last_group);
    if (file->file >= 0 && H5Fclose(file->file) < 0) {
      rc = trx_h5_fail(TREXIO_FILE_ERROR, "close", "the file");
      trx_h5_abandon(file);
    }
    trx_h5_drop(file->links);
    trx_h5_drop(file->to_integer);
    trx_h5_drop(file->compact);
    if (file->driver >= 0) H5FDunregister(file->driver);
  }
  forget_identifiers(file);
  return rc;
}

/* The root gets room for the names of all groups at once, so that a new file fits in one page. */
static hid_t create(const trx_h5_file* file, hid_t access) {
  const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
  const bool is_ready =
      creation >= 0 && (!trx_has_checksums(&file->device.superblock) ||
                        (trx_h5_set_group_layout(creation) &&
                         H5Pset_est_link_info(creation, USUAL_GROUPS, USUAL_GROUP_NAME) >= 0));
  const hid_t id =
      is_ready ? H5Fcreate(file->place->name, H5F_ACC_TRUNC, creation, access) : H5I_INVALID_HID;
  trx_h5_drop(creation);
  return id;
}

trx_rc trx_h5_attach(trx_h5_file* file) {
  if (file->device.is_open) return TREXIO_SUCCESS;
  const trx_journal* journal = &file->device.journal;
  const char* name = journal->place->name;
  TRY(trx_h5_detach(file));
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  if (access >= 0 && configure(file, access)) {
    file->file =
        journal->length == 0
            ? create(file, access)
            : H5Fopen(name, journal->place->is_writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access);
  }
  const trx_rc rc =
      file->file < 0 ? trx_h5_fail(TREXIO_OPEN_ERROR, "open", "it as HDF5") : TREXIO_SUCCESS;
  trx_h5_drop(access);
  file->device.end = TRX_MAX(file->device.end, file->least_end);
  if (rc == TREXIO_SUCCESS) trx_driver_note_open(&file->device);
  else if (!file->device.read_failure) trx_h5_abandon(file);
  return rc;
}

/* Every new file starts as the same empty groups. HDF5 makes them for the first, and the others get
 * a copy of its bytes, which the lock of the loan guards. */
typedef struct {
  char bytes[32 * TRX_KIB];
  size_t size;
} blank_file;

/* It is closed and opened again, so that the first file comes out as the others do. */
static trx_rc make_blank(trx_h5_file* file, blank_file* blank) {
  TRY(trx_h5_attach(file));
  TRY(create_groups(file));
  TRY(trx_h5_detach(file));
  TRY(trx_h5_check_health(file));
  const size_t size = (size_t)file->device.journal.length;
  if (size > sizeof blank->bytes) return TREXIO_SUCCESS;
  if (!trx_overlay_read(&file->device.journal.held, 0, size, blank->bytes))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot create");
  blank->size = size;
  return TREXIO_SUCCESS;
}

static trx_rc start_blank(trx_h5_file* file) {
  static blank_file plain, checked;
  const bool has_checksums = file->place->wants_checksums;
  blank_file* blank = has_checksums ? &checked : &plain;
  file->device.superblock.version = has_checksums ? 2 : 0;
  if (blank->size == 0) return make_blank(file, blank);
  trx_journal_write(&file->device.journal, 0, blank->size, blank->bytes, false);
  return trx_h5_check_health(file);
}

static trx_rc attach_as_stored(trx_h5_file* file) {
  TRY(trx_read_superblock(&file->device.journal, &file->device.superblock));
  const trx_rc rc = trx_h5_attach(file);
  const bool is_damaged = !file->device.read_failure && !file->place->is_new;
  return is_damaged ? trx_advise_salvage(rc) : rc;
}

/* The file ends where its bytes do, whatever its superblock says. */
static trx_rc attach_to_salvage(trx_h5_file* file) {
  trx_device* device = &file->device;
  file->least_end = device->journal.length;
  const trx_rc rc = attach_as_stored(file);
  if (rc == TREXIO_SUCCESS || device->read_failure ||
      !trx_assume_superblock(&device->journal, &device->superblock))
    return rc;
  TRY(trx_overlook(file->place, rc));
  device->journal.failure = 0;
  file->is_broken = false;
  return trx_h5_attach(file);
}

trx_rc trx_h5_open(trx_h5_file* file, trx_place* place) {
  forget_identifiers(file);
  file->place = place;
  file->owner = trx_this_process();
  if (!trx_has_source(place)) TRY(trx_h5_lock(file));
  TRY(trx_journal_open(&file->device.journal, place));
  if (place->is_new) TRY(start_blank(file));
  TRY(place->overlooked ? attach_to_salvage(file) : attach_as_stored(file));
  if (!place->is_writable) return TREXIO_SUCCESS;
  file->needs_closing = needs_closing(file);
  if (!place->is_new) TRY(trx_h5_settle_tail(file));
  return trx_h5_check_health(file);
}

trx_rc trx_h5_commit(trx_h5_file* file) {
  TRY(trx_h5_check_health(file));
  if (file->device.is_open) TRY(trx_h5_settle_streams(file));
  if (file->needs_closing) TRY(trx_h5_detach(file));
  if (file->device.is_open && H5Fflush(file->file, H5F_SCOPE_LOCAL) < 0)
    return trx_h5_cannot_write(file, "the file");
  trx_h5_pause();
  trx_journal_commit(&file->device.journal, file->device.end);
  trx_h5_resume();
  return trx_h5_check_health(file);
}

trx_rc trx_h5_close(trx_h5_file* file) {
  const trx_rc rc = trx_h5_detach(file);
  trx_release(&file->scratch);
  trx_journal_close(&file->device.journal);
  trx_h5_unlock(file);
  return rc;
}
