#include "disk.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/uio.h>

#include "check.h"
#include "support/buffer.h"

enum { LONGEST_NAME = 80, SECTOR = 512, PAGE = 4096 };

typedef struct node node;

typedef struct {
  char name[LONGEST_NAME];
  node* target;
} member;

/* To a file: bytes, or without them a new length. To a folder: a name goes, a name comes, or both.
 */
typedef struct {
  int64_t offset, size;
  char* bytes;
  member gone, come;
} change;

struct node {
  ino_t inode;
  bool is_folder;
  trx_buffer contents; /* on the device: bytes, or members */
  trx_buffer changes;  /* since the last sync */
  node* older;
};

#define EACH(type, item, buffer)                 \
  for (type* item = (type*)(void*)(buffer).data; \
       item && (char*)item < (buffer).data + (buffer).size; item++)

static node *nodes, *root;
static disk_fault fault;
static long countdown;
static bool is_armed, has_struck, is_tracking, counts_only_syncs;
static int syncs_until_ignored[2];

uint64_t random_state;

int64_t random_below(int64_t limit) {
  random_state = random_state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (int64_t)(random_state >> 33) % limit;
}

/* The newest comes first, since the numbers of removed files are used again. */
static node* node_at(int folder, const char* name) {
  struct stat status;
  if (!is_tracking || fstatat(folder, name, &status, AT_EMPTY_PATH) != 0 || status.st_nlink == 0)
    return NULL;
  node* found = nodes;
  while (found && found->inode != status.st_ino) found = found->older;
  return found;
}

static node* add_node(int folder, const char* name) {
  struct stat status;
  node* added = calloc(1, sizeof *added);
  CHECK(added && fstatat(folder, name, &status, 0) == 0);
  *added = (node){.inode = status.st_ino, .is_folder = S_ISDIR(status.st_mode), .older = nodes};
  return nodes = added;
}

static void record(node* changed, change what) {
  if (changed) OK(trx_append(&changed->changes, &what, sizeof what));
}

static member member_of(const char* name, node* target) {
  member result = {.target = target};
  CHECK(strlen(name) < LONGEST_NAME);
  strcpy(result.name, name);
  return result;
}

static void record_creation(int folder, const char* name) {
  if (is_tracking)
    record(node_at(folder, ""), (change){.come = member_of(name, add_node(folder, name))});
}

static void set_length(trx_buffer* bytes, size_t length) {
  if (length > bytes->size) {
    OK(trx_reserve(bytes, length - bytes->size));
    memset(bytes->data + bytes->size, 0, length - bytes->size);
  }
  bytes->size = length;
}

/* A write that is lost may still have made the file longer. */
static void store_bytes(trx_buffer* bytes, const change* what, int percent) {
  const int64_t unit = percent < 100 && random_below(4) == 0 ? SECTOR : PAGE;
  for (int64_t at = what->offset, stop; at < what->offset + what->size; at = stop) {
    stop = TRX_MIN(what->offset + what->size, (at / unit + 1) * unit);
    const bool is_stored = random_below(100) < percent;
    if (is_stored || random_below(100) < percent)
      set_length(bytes, TRX_MAX(bytes->size, (size_t)stop));
    if (is_stored) memcpy(bytes->data + at, what->bytes + (at - what->offset), (size_t)(stop - at));
  }
}

static void store_names(trx_buffer* members, const change* what) {
  EACH (member, each, *members) {
    if (strcmp(each->name, what->gone.name) == 0 || strcmp(each->name, what->come.name) == 0)
      each->target = NULL;
  }
  if (what->come.target) OK(trx_append(members, &what->come, sizeof what->come));
}

/* Each change reaches the device with this probability. */
static void store_changes(node* changed, int percent) {
  EACH (change, what, changed->changes) {
    if (what->bytes) store_bytes(&changed->contents, what, percent);
    else if (random_below(100) >= percent) continue;
    else if (changed->is_folder) store_names(&changed->contents, what);
    else set_length(&changed->contents, (size_t)what->size);
    free(what->bytes);
  }
  trx_release(&changed->changes);
}

static void remove_file(void) {
  is_tracking = false;
  OK(trexio_remove_directory_recursive(DISK_FILE));
}

static void free_nodes(node* newest) {
  for (node *each = newest, *older; each; each = older) {
    older = each->older;
    store_changes(each, 0);
    trx_release(&each->contents);
    free(each);
  }
}

static void start_tracking(void) {
  nodes = NULL;
  root = add_node(AT_FDCWD, ".");
  is_tracking = true;
}

void disk_wipe(void) {
  remove_file();
  free_nodes(nodes);
  start_tracking();
}

/* Makes the members of a folder anew, through the tracked calls. */
static void rebuild(int folder, const node* from) {
  EACH (member, each, from->contents) {
    const node* target = each->target;
    if (!target) continue;
    if (target->is_folder) CHECK(mkdirat(folder, each->name, 0777) == 0);
    const int fd =
        openat(folder, each->name, target->is_folder ? O_RDONLY : O_RDWR | O_CREAT, 0666);
    CHECK(fd >= 0);
    if (target->is_folder) rebuild(fd, target);
    else if (target->contents.size > 0)
      CHECK(pwrite(fd, target->contents.data, target->contents.size, 0) > 0);
    close(fd);
  }
}

void disk_lose_power(void) {
  static const int percents[] = {0, 20, 50, 80, 95, 100};
  node *old_nodes = nodes, *old_root = root;
  for (node* each = nodes; each; each = each->older)
    store_changes(each, percents[random_below(COUNT(percents))]);
  remove_file();
  start_tracking();
  rebuild(AT_FDCWD, old_root);
  for (node* each = nodes; each; each = each->older) store_changes(each, 100);
  free_nodes(old_nodes);
}

void disk_arm(disk_fault kind, long moment, bool counts_syncs) {
  counts_only_syncs = counts_syncs;
  fault = kind;
  countdown = moment;
  has_struck = false;
  is_armed = true;
}

bool disk_has_struck(void) { return has_struck; }

void disk_disarm(void) { is_armed = false; }

void disk_ignore_sync(bool of_folder, int n) { syncs_until_ignored[of_folder] = n; }

static bool fails(bool needs_space) {
  if (!is_armed) return false;
  if (!counts_only_syncs && --countdown <= 0) has_struck = true;
  if (!has_struck || (fault == DISK_FULL && !needs_space)) return false;
  errno = fault == DISK_FULL ? ENOSPC : EIO;
  return true;
}

int __real_openat64(int folder, const char* name, int flags, ...);
int __real_mkdirat(int folder, const char* name, mode_t mode);
ssize_t __real_pwrite64(int fd, const void* bytes, size_t size, int64_t offset);
int __real_ftruncate64(int fd, int64_t size);
int __real_unlinkat(int folder, const char* name, int flags);
int __real_renameat(int folder, const char* name, int other_folder, const char* new_name);
int __real_renameat2(int folder, const char* first, int other_folder, const char* second,
                     unsigned flags);

int __wrap_openat64(int folder, const char* name, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
  va_end(rest);
  const bool creates = (flags & O_CREAT) && faccessat(folder, name, F_OK, 0) != 0;
  if (creates && fails(true)) return -1;
  const int fd = __real_openat64(folder, name, flags, mode);
  if (creates && fd >= 0) record_creation(folder, name);
  return fd;
}

int __wrap_mkdirat(int folder, const char* name, mode_t mode) {
  const bool creates = faccessat(folder, name, F_OK, 0) != 0;
  if ((creates && fails(true)) || __real_mkdirat(folder, name, mode) != 0) return -1;
  record_creation(folder, name);
  return 0;
}

/* The write that the fault strikes may store its first pages. */
ssize_t __wrap_pwrite64(int fd, const void* bytes, size_t size, int64_t offset) {
  const bool had_struck = has_struck;
  if (fails(true)) {
    const int64_t stop = (offset + random_below((int64_t)size)) / PAGE * PAGE;
    if (had_struck || stop <= offset) return -1;
    size = (size_t)(stop - offset);
  }
  node* file = node_at(fd, "");
  CHECK(__real_pwrite64(fd, bytes, size, offset) == (ssize_t)size);
  if (file)
    record(file, (change){.offset = offset,
                          .size = (int64_t)size,
                          .bytes = memcpy(malloc(size), bytes, size)});
  return (ssize_t)size;
}

/* As a system may, it stops after the first piece. */
ssize_t __wrap_pwritev64(int fd, const struct iovec* pieces, int count, int64_t offset) {
  (void)count;
  return __wrap_pwrite64(fd, pieces->iov_base, pieces->iov_len, offset);
}

int __wrap_ftruncate64(int fd, int64_t size) {
  if (fails(false) || __real_ftruncate64(fd, size) != 0) return -1;
  record(node_at(fd, ""), (change){.size = size});
  return 0;
}

int __wrap_unlinkat(int folder, const char* name, int flags) {
  if (fails(false) || __real_unlinkat(folder, name, flags) != 0) return -1;
  record(node_at(folder, ""), (change){.gone = member_of(name, NULL)});
  return 0;
}

int __wrap_renameat(int folder, const char* name, int other_folder, const char* new_name) {
  CHECK(folder == other_folder);
  if (fails(false) || __real_renameat(folder, name, folder, new_name) != 0) return -1;
  record(node_at(folder, ""), (change){.gone = member_of(name, NULL),
                                       .come = member_of(new_name, node_at(folder, new_name))});
  return 0;
}

/* The library only exchanges names where nothing waits, so this need not be one step. */
int __wrap_renameat2(int folder, const char* first, int other_folder, const char* second,
                     unsigned flags) {
  CHECK(folder == other_folder && flags == RENAME_EXCHANGE);
  if (fails(false) || __real_renameat2(folder, first, folder, second, flags) != 0) return -1;
  record(node_at(folder, ""), (change){.come = member_of(first, node_at(folder, first))});
  record(node_at(folder, ""), (change){.come = member_of(second, node_at(folder, second))});
  return 0;
}

int __wrap_fsync(int fd) {
  if (is_armed && counts_only_syncs && --countdown <= 0) has_struck = true;
  if (fails(false)) return -1;
  node* synced = node_at(fd, "");
  if (synced && --syncs_until_ignored[synced->is_folder] != 0) store_changes(synced, 100);
  return 0;
}
