/* The part of system.h that is the same everywhere. */
#include "system.h"

#include <errno.h>
#include <string.h>

bool trx_write_pieces(int fd, const trx_piece* pieces, int count, int64_t offset) {
  int64_t written = trx_try_pieces(fd, pieces, count, offset);
  if (written < 0) return false;
  for (const trx_piece* piece = pieces; piece < pieces + count; piece++) {
    const size_t done = TRX_MIN((size_t)written, piece->size);
    if (!trx_write_at(fd, (const char*)piece->bytes + done, piece->size - done,
                      offset + (int64_t)done))
      return false;
    written -= (int64_t)done;
    offset += (int64_t)piece->size;
  }
  return true;
}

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
