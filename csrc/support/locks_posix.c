/* locks.h on POSIX systems. */
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>

#include "locks.h"

/* Linux's internal ENOTSUPP, which some cluster file systems let out. */
#define KERNEL_NOT_SUPPORTED 524

/* A classic lock is lost when the process closes any descriptor of the file, so it is only taken
 * where the system does not know the newer kind. */
static int lock_range(int fd, short type) {
  struct flock whole_file = {.l_type = type, .l_whence = SEEK_SET};
#ifdef F_OFD_SETLK
  if (fcntl(fd, F_OFD_SETLK, &whole_file) == 0) return 0;
  if (errno != EINVAL) return -1;
#endif
  return fcntl(fd, F_SETLK, &whole_file);
}

static int set_lock(int fd, trx_lock_kind kind, int operation) {
  const short type = operation == LOCK_EX ? F_WRLCK : operation == LOCK_SH ? F_RDLCK : F_UNLCK;
  int result;
  do {
    result = kind == TRX_LOCK_FLOCK ? flock(fd, operation | LOCK_NB) : lock_range(fd, type);
  } while (result != 0 && errno == EINTR);
  return result;
}

trx_lock_result trx_lock(int fd, trx_lock_kind kind, bool exclusive) {
  if (set_lock(fd, kind, exclusive ? LOCK_EX : LOCK_SH) == 0) return TRX_LOCK_TAKEN;
  if (errno == EWOULDBLOCK || errno == EACCES) return TRX_LOCK_BUSY;
  if (errno == ENOSYS || errno == KERNEL_NOT_SUPPORTED) return TRX_LOCK_UNSUPPORTED;
  if (errno == EOPNOTSUPP) return TRX_LOCK_UNSUPPORTED;
  return errno == ENOTSUP ? TRX_LOCK_UNSUPPORTED : TRX_LOCK_FAILED;
}

void trx_unlock(int fd, trx_lock_kind kind) { set_lock(fd, kind, LOCK_UN); }
