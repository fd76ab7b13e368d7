#include "sharing.h"

#include <string.h>

#include "support/locks.h"

static bool is_hdf5_library(const char* name) {
  return strncmp(name, "libhdf5", 7) == 0 && !strstr(name, "_hl") && !strstr(name, "_cpp") &&
         !strstr(name, "fortran");
}

/* The host may use our HDF5, or have a copy of its own, as Python wheels do. */
static bool host_may_have_files(void) {
  return H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE) > trx_driver_open_count() ||
         trx_count_libraries(is_hdf5_library) > 1;
}

/* Another descriptor alone proves nothing, since a program may keep that of its temporary file. */
static bool host_is_in_the_way(const trx_place* place) {
  const trx_descriptor_kind kind = {.is_writable = !place->is_writable, .survives_exec = true};
  return trx_is_open_twice(place->fd, kind);
}

static trx_rc refuse_for_host(void) {
  return trx_fail(TREXIO_LOCK_ERROR,
                  "locked: this program has it open through HDF5 itself (or h5py, or netCDF); "
                  "close it there first");
}

trx_rc trx_h5_lock(trx_h5_file* file) {
  const trx_place* place = file->place;
  const trx_locking wanted = trx_locking_wanted();
  if (wanted != TRX_LOCKING_OFF) {
    const trx_lock_result result = trx_lock(place->fd, TRX_LOCK_FLOCK, place->is_writable);
    if (result == TRX_LOCK_BUSY && host_is_in_the_way(place)) return refuse_for_host();
    if (result == TRX_LOCK_BUSY)
      return trx_fail(TREXIO_LOCK_ERROR, "locked: another process has it open%s",
                      place->is_writable ? "" : " for writing");
    if (result == TRX_LOCK_FAILED ||
        (result == TRX_LOCK_UNSUPPORTED && wanted == TRX_LOCKING_REQUIRED))
      return trx_cannot_lock();
    file->is_locked = result == TRX_LOCK_TAKEN;
  }
  /* The host may have turned its own locks off. An empty file is no HDF5 file yet. */
  if (trx_file_size(place->fd) > 0 && host_may_have_files() && host_is_in_the_way(place))
    return refuse_for_host();
  return TREXIO_SUCCESS;
}

void trx_h5_unlock(trx_h5_file* file) {
  if (file->is_locked && trx_is_owner(file->owner)) trx_unlock(file->place->fd, TRX_LOCK_FLOCK);
}
