/* Copying and removing files and folders. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "call.h"
#include "system.h"

#define COPY_BYTES ((size_t)TRX_MIB)

/* Two open folders, and the top of the copy, which must not be copied into itself. */
typedef struct {
  int from, to;
  struct stat top;
} copy_job;

static trx_rc cannot(const char* action, const char* name) {
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot %s %s", action, name);
}

static bool is_same(const struct stat* a, const struct stat* b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static trx_rc copy_bytes(int in, int out, char* block, const char* source,
                         const char* destination) {
  struct stat from, to;
  if (fstat(in, &from) != 0 || fstat(out, &to) != 0) return cannot("examine", source);
  if (is_same(&from, &to))
    return trx_fail(TREXIO_FILE_ERROR, "%s and %s are the same file", source, destination);
  if (!trx_resize(out, 0)) return cannot("write", destination);
  for (int64_t offset = 0, size; (size = trx_read_at(in, block, COPY_BYTES, offset)) != 0;
       offset += size) {
    if (size < 0) return cannot("read", source);
    if (!trx_write_at(out, block, (size_t)size, offset)) return cannot("write", destination);
  }
  return TREXIO_SUCCESS;
}

static trx_rc copy_file(const copy_job* job, const char* source, const char* destination) {
  char* block = malloc(COPY_BYTES);
  int in = -1, out = -1;
  trx_rc rc;
  if (!block) rc = trx_no_memory();
  else if ((in = trx_open_at(job->from, source, O_RDONLY)) < 0 || trx_file_size(in) < 0)
    rc = cannot("read", source);
  else if ((out = trx_open_at(job->to, destination, O_WRONLY | O_CREAT)) < 0)
    rc = cannot("create", destination);
  else rc = copy_bytes(in, out, block, source, destination);
  if (out >= 0 && close(out) != 0) rc = cannot("write", destination);
  if (in >= 0) close(in);
  free(block);
  return rc;
}

static trx_rc copy_folder(const copy_job* outer, const char* source, const char* destination);

static trx_rc copy_member(void* context, const char* name) {
  const copy_job* job = context;
  struct stat status;
  if (fstatat(job->from, name, &status, AT_SYMLINK_NOFOLLOW) != 0) return cannot("examine", name);
  if (is_same(&status, &job->top)) return TREXIO_SUCCESS;
  return S_ISDIR(status.st_mode) ? copy_folder(job, name, name) : copy_file(job, name, name);
}

static trx_rc copy_folder(const copy_job* outer, const char* source, const char* destination) {
  copy_job job = {trx_open_at(outer->from, source, O_RDONLY | O_DIRECTORY), -1, outer->top};
  trx_rc rc;
  if (job.from < 0) rc = cannot("read", source);
  else if ((mkdirat(outer->to, destination, 0777) != 0 && errno != EEXIST) ||
           (job.to = trx_open_at(outer->to, destination, O_RDONLY | O_DIRECTORY)) < 0 ||
           (outer->to == AT_FDCWD && fstat(job.to, &job.top) != 0))
    rc = cannot("create", destination);
  else rc = trx_each_name(job.from, copy_member, &job);
  if (job.to >= 0) close(job.to);
  if (job.from >= 0) close(job.from);
  return rc;
}

static trx_rc remove_tree(void* context, const char* name) {
  const int parent = *(const int*)context;
  int folder = trx_open_at(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  if (folder >= 0) {
    const trx_rc rc = trx_each_name(folder, remove_tree, &folder);
    close(folder);
    TRY(rc);
  }
  if (unlinkat(parent, name, folder >= 0 ? AT_REMOVEDIR : 0) != 0 && errno != ENOENT)
    return cannot("remove", name);
  return TREXIO_SUCCESS;
}

static const copy_job from_here = {.from = AT_FDCWD, .to = AT_FDCWD};

trexio_exit_code trexio_copy_file(const char* source, const char* destination) {
  REQUIRE(source, 1);
  REQUIRE(destination, 2);
  return copy_file(&from_here, source, destination);
}

trexio_exit_code trexio_copy_directory_recursive(const char* source, const char* destination) {
  REQUIRE(source, 1);
  REQUIRE(destination, 2);
  return copy_folder(&from_here, source, destination);
}

trexio_exit_code trexio_remove_file(const char* path) {
  REQUIRE(path, 1);
  return unlink(path) == 0 || errno == ENOENT ? TREXIO_SUCCESS : cannot("remove", path);
}

/* With a slash at its end, the name of a link would stand for what it points to. */
trexio_exit_code trexio_remove_directory_recursive(const char* path) {
  int here = AT_FDCWD;
  REQUIRE(path, 1);
  char* name = trx_format("%s", path);
  if (!name) return trx_no_memory();
  char* end = name;
  while (*end) end++;
  while (end > name + 1 && end[-1] == '/') *--end = '\0';
  const trx_rc rc = remove_tree(&here, name);
  free(name);
  return rc;
}

/* The source is open meanwhile, which keeps other writers out. A failed copy is removed. */
static trx_rc copy_whole(trx_store* store, const char* source, const char* destination) {
  const bool is_folder = store->back_end == TREXIO_TEXT;
  TRY(trx_store_save(store, false));
  const int claim = is_folder ? mkdir(destination, 0777)
                              : trx_open_at(AT_FDCWD, destination, O_WRONLY | O_CREAT | O_EXCL);
  if (claim < 0) return cannot("create", destination);
  if (!is_folder) close(claim);
  const trx_rc rc = (is_folder ? copy_folder : copy_file)(&from_here, source, destination);
  return rc == TREXIO_SUCCESS ? rc : trx_latest(rc, trexio_remove_directory_recursive(destination));
}

trexio_exit_code trexio_cp(const char* source, const char* destination) {
  trx_call call;
  REQUIRE(source && *source, 1);
  REQUIRE(destination && *destination, 2);
  trx_rc rc;
  trexio_t* file = trexio_open(source, 'r', TREXIO_AUTO, &rc);
  if (!file) return rc == TREXIO_OPEN_ERROR ? TREXIO_FILE_ERROR : rc;
  rc = trx_begin(&call, file);
  rc = trx_end(&call, rc ? rc : copy_whole(call.store, source, destination));
  return trx_latest(rc, trexio_close(file));
}
