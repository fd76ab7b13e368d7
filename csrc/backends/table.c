#include "table.h"

#include <errno.h>
#include <string.h>

#include "place_bytes.h"
#include "signature.h"
#include "support/system.h"

static const trx_backend* const backends[] = {
#ifdef TRX_HAVE_HDF5
    [TREXIO_HDF5] = &trx_hdf5_backend,
#endif
    [TREXIO_TEXT] = &trx_text_backend,
    [TREXIO_MEMORY] = &trx_memory_backend,
};

bool trexio_has_backend(back_end_t back_end) {
  return back_end >= 0 && (size_t)back_end < sizeof backends / sizeof *backends &&
         backends[back_end];
}

bool trexio_has_back_end(back_end_t back_end) { return trexio_has_backend(back_end); }

trx_rc trx_backend_for(back_end_t id, const trx_backend** backend) {
  if (!trexio_has_backend(id)) {
    return trx_fail(TREXIO_BACK_END_MISSING,
                    "this build has no HDF5 back end: install HDF5 (libhdf5-dev on Debian) and "
                    "build again with -Dhdf5=enabled, or use the text back end");
  }
  *backend = backends[id];
  return TREXIO_SUCCESS;
}

static bool has_bytes(const trx_place* place, int64_t offset, const char* bytes) {
  char found[8];
  return trx_read_place(place, found, sizeof found, offset) == sizeof found &&
         memcmp(found, bytes, sizeof found) == 0;
}

/* Why a file is not HDF5, or NULL. */
static const char* objection_to_hdf5(const trx_place* place, int64_t size) {
  int64_t offset;
  if (trx_find_signature(place, size, &offset) != TRX_SIGNATURE_ABSENT) return NULL;
  if (size == 0) return "it is empty";
  if (has_bytes(place, 0, "version ") && has_bytes(place, 16, "git-lfs.")) {
    return "it is a Git LFS pointer; fetch the data with `git lfs pull`";
  }
  return "it is neither an HDF5 file nor a folder";
}

static trx_rc check_hdf5(const char* path, int64_t size, trx_rc refusal) {
  const int fd = trx_open_at(AT_FDCWD, path, O_RDONLY);
  if (fd < 0) return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open");
  const char* objection = objection_to_hdf5(&(trx_place){.fd = fd}, size);
  trx_close(fd);
  return objection ? trx_fail(refusal, "not a TREXIO file: %s", objection) : TREXIO_SUCCESS;
}

trx_rc trx_identify_source(const trx_place* place) {
  const char* objection = objection_to_hdf5(place, place->source.size);
  return objection ? trx_fail(TREXIO_FILE_ERROR, "not a TREXIO file: %s", objection)
                   : TREXIO_SUCCESS;
}

trx_rc trx_identify(const char* path, bool writable, back_end_t* id) {
  const trx_rc refusal = *id == TREXIO_AUTO ? TREXIO_FILE_ERROR : TREXIO_OPEN_ERROR;
  trx_status status;
  if (*id == TREXIO_MEMORY) return TREXIO_SUCCESS;
  if (!trx_examine(AT_FDCWD, path, &status)) {
    if (!writable || errno != ENOENT)
      return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open");
    return *id == TREXIO_AUTO ? trx_bad_argument(3, "must name the back end of a new file")
                              : TREXIO_SUCCESS;
  }
  const back_end_t found = status.is_folder ? TREXIO_TEXT : TREXIO_HDF5;
  if (found == TREXIO_HDF5) {
    if (!status.is_regular) return trx_fail(refusal, "not a TREXIO file: it is a device or a pipe");
    if (status.size > 0 || !writable) TRY(check_hdf5(path, status.size, refusal));
  }
  if (*id != TREXIO_AUTO && *id != found) {
    return trx_fail(refusal, "wrong back end: this is a %s",
                    found == TREXIO_TEXT ? "folder, as the text back end uses"
                                         : "single file, as the HDF5 back end uses");
  }
  *id = found;
  return TREXIO_SUCCESS;
}

trx_rc trx_open_path(const char* path, back_end_t id, bool writable, bool creates, int* fd) {
  if (id == TREXIO_TEXT) {
    if (creates && !trx_make_folder(AT_FDCWD, path) && errno != EEXIST)
      return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot create the folder");
    *fd = trx_open_at(AT_FDCWD, path, O_RDONLY | O_DIRECTORY);
  } else {
    *fd = trx_open_at(AT_FDCWD, path, (writable ? O_RDWR : O_RDONLY) | (creates ? O_CREAT : 0));
  }
  if (*fd >= 0) return TREXIO_SUCCESS;
  return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open%s",
                        id == TREXIO_TEXT ? " the folder" : "");
}
