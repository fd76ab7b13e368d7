#include "tree.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "system.h"

#define COPY_BYTES ((size_t)TRX_MIB)

/* Two open folders, and the top of the copy, which must not be copied into itself. */
typedef struct {
  int from, to;
  trx_status top;
} copy_job;

static trx_rc cannot(const char* action, const char* name) {
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot %s %s", action, name);
}

static trx_rc copy_bytes(int in, int out, char* block, const char* source,
                         const char* destination) {
  trx_status from, to;
  if (!trx_examine_open(in, &from) || !trx_examine_open(out, &to)) return cannot("examine", source);
  if (trx_is_same_file(from.identity, to.identity))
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
  if (out >= 0 && !trx_close(out)) rc = cannot("write", destination);
  if (in >= 0) trx_close(in);
  free(block);
  return rc;
}

static trx_rc copy_folder(const copy_job* outer, const char* source, const char* destination);

/* The source is not opened: it may be a lock file, and closing that would end a classic lock. */
static trx_rc create_empty(const copy_job* job, const char* name) {
  const int fd = trx_open_at(job->to, name, O_WRONLY | O_CREAT | O_TRUNC);
  return fd >= 0 && trx_close(fd) ? TREXIO_SUCCESS : cannot("create", name);
}

static trx_rc copy_member(void* context, const char* name) {
  const copy_job* job = context;
  trx_status status;
  if (!trx_examine_link(job->from, name, &status)) return cannot("examine", name);
  if (trx_is_same_file(status.identity, job->top.identity)) return TREXIO_SUCCESS;
  if (status.is_regular && status.size == 0) return create_empty(job, name);
  return status.is_folder ? copy_folder(job, name, name) : copy_file(job, name, name);
}

static trx_rc copy_folder(const copy_job* outer, const char* source, const char* destination) {
  copy_job job = {trx_open_at(outer->from, source, O_RDONLY | O_DIRECTORY), -1, outer->top};
  trx_rc rc;
  if (job.from < 0) rc = cannot("read", source);
  else if ((!trx_make_folder(outer->to, destination) && errno != EEXIST) ||
           (job.to = trx_open_at(outer->to, destination, O_RDONLY | O_DIRECTORY)) < 0 ||
           (outer->to == AT_FDCWD && !trx_examine_open(job.to, &job.top)))
    rc = cannot("create", destination);
  else rc = trx_each_name(job.from, copy_member, &job);
  if (job.to >= 0) trx_close(job.to);
  if (job.from >= 0) trx_close(job.from);
  return rc;
}

static trx_rc remove_tree(void* context, const char* name) {
  const int parent = *(const int*)context;
  int folder = trx_open_at(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  if (folder >= 0) {
    const trx_rc rc = trx_each_name(folder, remove_tree, &folder);
    trx_close(folder);
    TRY(rc);
  }
  if (!(folder >= 0 ? trx_remove_folder : trx_unlink)(parent, name) && errno != ENOENT)
    return cannot("remove", name);
  return TREXIO_SUCCESS;
}

static const copy_job from_here = {.from = AT_FDCWD, .to = AT_FDCWD};

trx_rc trx_copy_file(const char* source, const char* destination) {
  return copy_file(&from_here, source, destination);
}

trx_rc trx_copy_folder(const char* source, const char* destination) {
  return copy_folder(&from_here, source, destination);
}

/* A failed copy is removed. */
trx_rc trx_copy_to_new(const char* source, const char* destination, bool is_folder) {
  if (is_folder) {
    if (!trx_make_folder(AT_FDCWD, destination)) return cannot("create", destination);
  } else {
    const int claim = trx_open_at(AT_FDCWD, destination, O_WRONLY | O_CREAT | O_EXCL);
    if (claim < 0) return cannot("create", destination);
    trx_close(claim);
  }
  const trx_rc rc = (is_folder ? copy_folder : copy_file)(&from_here, source, destination);
  return rc == TREXIO_SUCCESS ? rc : trx_latest(rc, trx_remove_tree(destination));
}

trx_rc trx_remove_file(const char* path) {
  return trx_unlink(AT_FDCWD, path) || errno == ENOENT ? TREXIO_SUCCESS : cannot("remove", path);
}

/* With a slash at its end, the name of a link would stand for what it points to. */
trx_rc trx_remove_tree(const char* path) {
  int here = AT_FDCWD;
  char* name = trx_format("%s", path);
  if (!name) return trx_no_memory();
  char* end = name;
  while (*end) end++;
  while (end > name + 1 && strchr(TRX_SEPARATORS, end[-1])) *--end = '\0';
  const trx_rc rc = remove_tree(&here, name);
  free(name);
  return rc;
}
