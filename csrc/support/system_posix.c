/* system.h on POSIX systems. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "system.h"

#ifdef __linux__
#include <sys/uio.h>
#include <sys/vfs.h>
#define EXT4_MAGIC 0xef53
#define LARGE_WRITE (128 * TRX_KIB)
#endif

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

/* Some systems refuse a single transfer of 2 GiB. */
#define LARGEST_TRANSFER ((size_t)1 << 30)

int64_t trx_read_at(int fd, void* bytes, size_t size, int64_t offset) {
  size_t done = 0;
  while (done < size) {
    const ssize_t n = pread(fd, (char*)bytes + done, TRX_MIN(size - done, LARGEST_TRANSFER),
                            offset + (int64_t)done);
    if (n == 0) break;
    if (n < 0 && errno != EINTR) return -1;
    if (n > 0) done += (size_t)n;
  }
  return (int64_t)done;
}

bool trx_write_at(int fd, const void* bytes, size_t size, int64_t offset) {
  for (size_t done = 0; done < size;) {
    const ssize_t n = pwrite(fd, (const char*)bytes + done, TRX_MIN(size - done, LARGEST_TRANSFER),
                             offset + (int64_t)done);
    if (n == 0) errno = ENOSPC;
    if (n <= 0 && errno != EINTR) return false;
    if (n > 0) done += (size_t)n;
  }
  return true;
}

int64_t trx_try_pieces(int fd, const trx_piece* pieces, int count, int64_t offset) {
#ifdef __linux__
  struct iovec vectors[TRX_MOST_PIECES];
  for (int i = 0; i < count; i++)
    vectors[i] = (struct iovec){(void*)pieces[i].bytes, pieces[i].size};
  const ssize_t written = pwritev(fd, vectors, count, offset);
  return written < 0 && errno == EINTR ? 0 : written;
#else
  (void)fd, (void)pieces, (void)count, (void)offset;
  return 0;
#endif
}

/* ext4 writes faster into blocks that are set aside at once. Elsewhere this can cost a round trip
 * to a server, or turn compression off. */
void trx_expect_write(int fd, size_t size, int64_t offset) {
#ifdef __linux__
  struct statfs system;
  if (size < LARGE_WRITE || fstatfs(fd, &system) != 0 || system.f_type != EXT4_MAGIC) return;
  trx_reserve_space(fd, (int64_t)size, offset);
#else
  (void)fd, (void)size, (void)offset;
#endif
}

bool trx_reserve_space(int fd, int64_t size, int64_t offset) {
#ifdef __linux__
  return fallocate(fd, FALLOC_FL_KEEP_SIZE, offset, size) == 0 ||
         (errno != ENOSPC && errno != EDQUOT);
#else
  (void)fd, (void)size, (void)offset;
  return true;
#endif
}

bool trx_exceeds_size_limit(int64_t size) {
  struct rlimit limit;
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
         (uint64_t)size > limit.rlim_cur;
}

bool trx_resize(int fd, int64_t size) {
  while (ftruncate(fd, size) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

/* Whether errno tells that the file system does not know a call, and not that it failed. */
static bool is_unsupported(void) {
  static const int causes[] = {EINVAL, ENOSYS, ENOTSUP, EOPNOTSUPP, ENOTTY};
  for (size_t i = 0; i < sizeof causes / sizeof *causes; i++) {
    if (errno == causes[i]) return true;
  }
  return false;
}

bool trx_sync(int fd) {
#ifdef F_FULLFSYNC /* on macOS, fsync stops at the drive's cache */
  do {
    if (fcntl(fd, F_FULLFSYNC) == 0) return true;
  } while (errno == EINTR);
  if (!is_unsupported()) return false;
#endif
  while (fsync(fd) != 0) {
    if (errno != EINTR) return is_unsupported();
  }
  return true;
}

int64_t trx_file_size(int fd) {
  struct stat status;
  if (fstat(fd, &status) != 0) return -1;
  if (S_ISREG(status.st_mode)) return status.st_size;
  errno = S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
  return -1;
}

static int open_patiently(int folder, const char* name, int flags) {
  int fd;
  do {
    fd = openat(folder, name, flags | O_CLOEXEC, 0666);
  } while (fd < 0 && errno == EINTR);
  return fd;
}

/* Only a regular file answers EWOULDBLOCK: a file server has a lease on it, and is now asked to
 * give that up. */
int trx_open_at(int folder, const char* name, int flags) {
  if (flags & (O_DIRECTORY | O_EXCL)) return open_patiently(folder, name, flags);
  const int fd = open_patiently(folder, name, flags | O_NONBLOCK);
  if (fd < 0) return errno == EWOULDBLOCK ? open_patiently(folder, name, flags) : -1;
  if (fcntl(fd, F_SETFL, 0) == 0) return fd;
  const int cause = errno;
  close(fd);
  errno = cause;
  return -1;
}

static int open_unnamed(const char* folder) {
  char* name = trx_format("%s/.trexio-XXXXXX", folder);
  errno = ENOMEM;
  const int fd = name ? mkostemp(name, O_CLOEXEC) : -1;
  if (fd >= 0) unlink(name);
  free(name);
  return fd;
}

int trx_open_scratch(const char* folder) {
  const char* other = getenv("TMPDIR");
  const int fd = open_unnamed(folder);
  return fd >= 0 ? fd : open_unnamed(other && *other ? other : "/tmp");
}

bool trx_close(int fd) { return close(fd) == 0; }

bool trx_check_writes(int fd) {
  const int copy = dup(fd);
  return copy < 0 || trx_close(copy);
}

static bool describe(const struct stat* found, trx_status* status) {
  *status = (trx_status){.identity = {(uint64_t)found->st_dev, {(uint64_t)found->st_ino}},
                         .is_folder = S_ISDIR(found->st_mode),
                         .is_regular = S_ISREG(found->st_mode),
                         .size = found->st_size,
                         .has_other_names = found->st_nlink > 1,
                         .modified = (int64_t)((uint64_t)found->st_mtim.tv_sec * 1000000000 +
                                               (uint64_t)found->st_mtim.tv_nsec),
                         .permissions = (int)(found->st_mode & 0777)};
  return true;
}

bool trx_examine(int folder, const char* name, trx_status* status) {
  struct stat found;
  return fstatat(folder, name, &found, 0) == 0 && describe(&found, status);
}

bool trx_examine_link(int folder, const char* name, trx_status* status) {
  struct stat found;
  return fstatat(folder, name, &found, AT_SYMLINK_NOFOLLOW) == 0 && describe(&found, status);
}

bool trx_examine_open(int fd, trx_status* status) {
  struct stat found;
  return fstat(fd, &found) == 0 && describe(&found, status);
}

bool trx_exists(int folder, const char* name) { return faccessat(folder, name, F_OK, 0) == 0; }

bool trx_set_permissions(int fd, int permissions) { return fchmod(fd, (mode_t)permissions) == 0; }

char* trx_real_path(const char* path) { return realpath(path, NULL); }

bool trx_make_folder(int folder, const char* name) { return mkdirat(folder, name, 0777) == 0; }

bool trx_remove_folder(int folder, const char* name) {
  return unlinkat(folder, name, AT_REMOVEDIR) == 0;
}

bool trx_unlink(int folder, const char* name) { return unlinkat(folder, name, 0) == 0; }

bool trx_rename(int folder, const char* name, const char* new_name) {
  return renameat(folder, name, folder, new_name) == 0;
}

bool trx_exchange(int folder, const char* name, const char* other_name) {
#if defined(RENAME_EXCHANGE)
  return renameat2(folder, name, folder, other_name, RENAME_EXCHANGE) == 0;
#elif defined(RENAME_SWAP)
  return renameatx_np(folder, name, folder, other_name, RENAME_SWAP) == 0;
#else
  (void)folder, (void)name, (void)other_name;
  errno = ENOSYS;
  return false;
#endif
}

bool trx_replace_lazily(int folder, const char* name, const char* old_name) {
  if (!trx_exchange(folder, name, old_name)) return trx_rename(folder, name, old_name);
  trx_unlink(folder, name);
  return true;
}

trx_rc trx_each_name(int folder, trx_name_visitor* visit, void* context) {
  trx_rc rc = TREXIO_SUCCESS;
  const int fd = trx_open_at(folder, ".", O_RDONLY | O_DIRECTORY);
  DIR* listing = fd < 0 ? NULL : fdopendir(fd);
  while (listing && rc == TREXIO_SUCCESS) {
    errno = 0;
    const struct dirent* entry = readdir(listing);
    if (!entry) break;
    if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
      rc = visit(context, entry->d_name);
  }
  if (rc == TREXIO_SUCCESS && errno != 0)
    rc = trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot list the folder");
  if (listing) closedir(listing);
  else if (fd >= 0) close(fd);
  return rc;
}
