/* The part of system.h that is the same everywhere. */
#include "system.h"

#include <errno.h>
#include <string.h>

trx_rc trx_sync_path(const char* path) {
  const int fd = trx_open_at(AT_FDCWD, path, O_RDONLY);
  if (fd < 0 && errno != EIO) return TREXIO_SUCCESS;
  const trx_rc rc = fd >= 0 && trx_sync(fd)
                        ? TREXIO_SUCCESS
                        : trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot sync %s", path);
  if (fd >= 0) trx_close(fd);
  return rc;
}

bool trx_exchange_paths(const char* path, const char* other_path) {
  return trx_exchange(AT_FDCWD, path, other_path);
}

char* trx_folder_of(const char* path) {
  size_t length = strlen(path);
  while (length > 0 && !strchr(TRX_SEPARATORS, path[length - 1])) length--;
  return length > 0 ? trx_format("%.*s", (int)length, path) : trx_format("./");
}
