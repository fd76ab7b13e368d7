/* locks.h on Windows, which has one kind of lock. */
#include <errno.h>

#include "locks.h"
#include "windows_names.h"

/* A lock here also bars reading and writing, so it covers one byte beyond the end of any file.
 * HDF5 locks all bytes, and thus this one. */
static OVERLAPPED locked_byte(void) {
  OVERLAPPED place = {0};
  place.OffsetHigh = MAXDWORD >> 2;
  return place;
}

trx_lock_result trx_lock(int fd, trx_lock_kind kind, bool exclusive) {
  OVERLAPPED place = locked_byte();
  const DWORD flags = LOCKFILE_FAIL_IMMEDIATELY | (exclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0);
  (void)kind;
  if (LockFileEx(trx_handle_of(fd), flags, 0, 1, 0, &place)) return TRX_LOCK_TAKEN;
  trx_note_windows_error();
  if (errno == EBUSY) return TRX_LOCK_BUSY;
  return errno == ENOSYS ? TRX_LOCK_UNSUPPORTED : TRX_LOCK_FAILED;
}

void trx_unlock(int fd, trx_lock_kind kind) {
  OVERLAPPED place = locked_byte();
  (void)kind;
  UnlockFileEx(trx_handle_of(fd), 0, 1, 0, &place);
}
