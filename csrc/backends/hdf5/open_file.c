#include "open_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

void trx_h5_drop(hid_t id) {
  if (id >= 0) H5Idec_ref(id);
}

static herr_t take_innermost(unsigned depth, const H5E_error2_t* error, void* cause) {
  if (depth == 0 && error->desc) *(char**)cause = trx_format("%s", error->desc);
  return 0;
}

/* Must come before any other call of HDF5, each of which clears its errors. */
trx_rc trx_h5_fail(trx_rc code, const char* action, const char* name) {
  char* cause = NULL;
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_innermost, &cause);
  const char* told = cause ? cause : "HDF5 gave no reason";
  /* Newer releases do not pass on why a filter failed. */
  if (strstr(told, "filter returned")) told = "the data or their checksum are damaged";
  else if (strstr(told, "truncated file"))
    told = "it is truncated: it ends before its superblock says";
  else if (strstr(told, "exceeds EOA") || strstr(told, "addr overflow"))
    told = "it is damaged: a part of it lies past the end of the file";
  else if (strstr(told, "checksum")) told = "it is damaged: a checksum is wrong";
  trx_set_error(0, "cannot %s %s: %s", action, name, told);
  free(cause);
  return code;
}

trx_rc trx_h5_cannot_read(const char* name) { return trx_h5_fail(TREXIO_FILE_ERROR, "read", name); }

void trx_h5_abandon(trx_h5_file* file) {
  if (file->device.journal.failure) return;
  file->is_broken = true;
  file->device.journal.failure = EIO;
}

trx_rc trx_h5_cannot_write(trx_h5_file* file, const char* name) {
  TRY(trx_h5_check_health(file));
  trx_h5_abandon(file);
  return trx_h5_fail(TREXIO_FILE_ERROR, "write", name);
}

trx_rc trx_h5_check_health(const trx_h5_file* file) {
  const int failure = file->device.journal.failure;
  if (!failure) return TREXIO_SUCCESS;
  return trx_earlier_write_failed(file->place, file->is_broken ? 0 : failure);
}
