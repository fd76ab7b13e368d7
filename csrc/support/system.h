/* All calls of the operating system on files, with their retries. On failure errno tells the cause.
 */
#ifndef TRX_SYSTEM_H
#define TRX_SYSTEM_H

#include <fcntl.h>
#include <sys/types.h>

#include "error.h"

/* On Windows, names are UTF-8 and a descriptor is not one of the C library's. */
#ifdef _WIN32
#define AT_FDCWD (-100)
#define O_DIRECTORY 0x1000000
#define O_NOFOLLOW 0x2000000
#define TRX_SEPARATORS "/\\"
#define TRX_REPLACES_OPEN_FILES false
#else
#define TRX_SEPARATORS "/"
#define TRX_REPLACES_OPEN_FILES true
#endif

/* Returns the bytes read, which are fewer only at the end of the file, or -1. */
int64_t trx_read_at(int fd, void* bytes, size_t size, int64_t offset);
bool trx_write_at(int fd, const void* bytes, size_t size, int64_t offset);

typedef struct {
  const void* bytes;
  size_t size;
} trx_piece;

/* Writes a few small pieces end to end, in one call where the system has that. */
#define TRX_MOST_PIECES 8
bool trx_write_pieces(int fd, const trx_piece* pieces, int count, int64_t offset);

/* The same, as far as one call gets: 0 if there is no such call, and -1 if it fails. */
int64_t trx_try_pieces(int fd, const trx_piece* pieces, int count, int64_t offset);

/* A hint that these bytes are about to be written. */
void trx_expect_write(int fd, size_t size, int64_t offset);

/* Where the file system can, sees to it that writing these bytes will not fail for lack of space.
 */
bool trx_reserve_space(int fd, int64_t size, int64_t offset);

/* Whether this process may not make a file so large: the thread that tries gets SIGXFSZ. */
bool trx_exceeds_size_limit(int64_t size);

bool trx_resize(int fd, int64_t size);

/* Waits until the device has the file, or the names in a folder. */
bool trx_sync(int fd);

/* The same by name. What we may not read cannot be synced, which is no reason to fail. */
trx_rc trx_sync_path(const char* path);

/* The size of a regular file, or -1. */
int64_t trx_file_size(int fd);

/* Opens a name inside a folder, or AT_FDCWD, and never waits on a pipe. */
int trx_open_at(int folder, const char* name, int flags);

/* A file without a name, in a folder or else in TMPDIR; or -1. */
int trx_open_scratch(const char* folder);

bool trx_close(int fd);

/* A network file system may report a failed write only when a descriptor is closed. */
bool trx_check_writes(int fd);

typedef struct {
  uint64_t device;
  uint64_t number[2]; /* only Windows needs the second word */
} trx_identity;

static inline bool trx_is_same_file(trx_identity a, trx_identity b) {
  return a.device == b.device && a.number[0] == b.number[0] && a.number[1] == b.number[1];
}

typedef struct {
  trx_identity identity;
  bool is_folder, is_regular;
  int64_t size;
  int64_t modified; /* in nanoseconds */
  int permissions;
  bool has_other_names; /* hard links */
} trx_status;

/* The first follows a symbolic link, and the second does not. */
bool trx_examine(int folder, const char* name, trx_status* status);
bool trx_examine_link(int folder, const char* name, trx_status* status);
bool trx_examine_open(int fd, trx_status* status);
bool trx_exists(int folder, const char* name);
bool trx_set_permissions(int fd, int permissions);

/* An absolute path without links, to free; or NULL. */
char* trx_real_path(const char* path);

/* The folder that holds a path, with its last slash, to free; or NULL. */
char* trx_folder_of(const char* path);

bool trx_make_folder(int folder, const char* name);
bool trx_remove_folder(int folder, const char* name);
bool trx_unlink(int folder, const char* name);

/* A file of the new name is replaced in one step. It may be open if TRX_REPLACES_OPEN_FILES. */
bool trx_rename(int folder, const char* name, const char* new_name);

/* Two files or folders take each other's names in one step, where the file system can. */
bool trx_exchange(int folder, const char* name, const char* other_name);
bool trx_exchange_paths(const char* path, const char* other_path);

/* A rename over a file, without the writing out that ext4 adds to one. A kill may leave the old
 * file under `name`. */
bool trx_replace_lazily(int folder, const char* name, const char* old_name);

/* Calls visit with each name in a folder but "." and "..", until it fails. */
typedef trx_rc trx_name_visitor(void* context, const char* name);
trx_rc trx_each_name(int folder, trx_name_visitor* visit, void* context);

#endif
