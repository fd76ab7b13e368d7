#include "folder.h"

#include <errno.h>
#include <stdlib.h>

#include "support/system.h"

#define LOCK_NAME ".lock"

static void free_group(trx_group* group) {
  trx_group_forget(group);
  free(group->name);
  free(group->file_name);
  free(group);
}

static void free_stream(const trx_folder* folder, trx_stream_file* file) {
  if (file->is_draft && trx_is_owner(folder->owner)) trx_unlink(folder->fd, file->draft_name);
  if (file->fd >= 0) trx_close(file->fd);
  trx_release(&file->marks);
  free(file->name);
  free(file->size_name);
  free(file->draft_name);
  free(file);
}

trx_rc trx_folder_close(void* state) {
  trx_folder* folder = state;
  for (trx_group *group = folder->groups, *next; group; group = next) {
    next = group->next;
    free_group(group);
  }
  for (trx_stream_file *file = folder->streams, *next; file; file = next) {
    next = file->next;
    free_stream(folder, file);
  }
  if (folder->lock >= 0 && trx_is_owner(folder->owner)) trx_unlock(folder->lock, TRX_LOCK_FCNTL);
  if (folder->lock >= 0) trx_close(folder->lock);
  if (folder->fd >= 0) trx_close(folder->fd);
  free(folder);
  return TREXIO_SUCCESS;
}

static trx_rc note_visible(void* is_empty, const char* name) {
  if (name[0] != '.') *(bool*)is_empty = false;
  return TREXIO_SUCCESS;
}

/* Writing into someone's working folder could replace a basis.txt of theirs. */
static trx_rc claim(const trx_folder* folder, bool* is_new) {
  *is_new = true;
  TRY(trx_each_name(folder->fd, note_visible, is_new));
  if (*is_new || trx_exists(folder->fd, "metadata.txt") || trx_exists(folder->fd, LOCK_NAME))
    return TREXIO_SUCCESS;
  return trx_fail(TREXIO_OPEN_ERROR,
                  "not a TREXIO file: this folder has other files and no metadata.txt");
}

/* A reader changes nothing, so it goes without a lock where git dropped the empty file. */
static trx_rc enter(trx_folder* folder, const char* path, bool* is_new) {
  const bool writable = folder->is_writable;
  if (writable && !trx_make_folder(AT_FDCWD, path) && errno != EEXIST)
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot create the folder");
  if ((folder->fd = trx_open_at(AT_FDCWD, path, O_RDONLY | O_DIRECTORY)) < 0)
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open the folder");
  if (writable) TRY(claim(folder, is_new));
  folder->lock =
      trx_open_at(folder->fd, LOCK_NAME, writable ? O_RDWR | O_CREAT | O_NOFOLLOW : O_RDONLY);
  if (folder->lock >= 0) return trx_lock(folder->lock, TRX_LOCK_FCNTL, writable);
  return writable ? trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open %s", LOCK_NAME)
                  : TREXIO_SUCCESS;
}

trx_rc trx_folder_open(const char* path, bool writable, void** state, bool* is_new) {
  trx_folder* folder = malloc(sizeof *folder);
  if (!folder) return trx_no_memory();
  *folder =
      (trx_folder){.fd = -1, .lock = -1, .owner = trx_this_process(), .is_writable = writable};
  const trx_rc rc = enter(folder, path, is_new);
  if (rc == TREXIO_SUCCESS) *state = folder;
  else trx_folder_close(folder);
  return rc;
}

static int position_in_format(const char* group) {
  int position = 0;
  while (position < TRX_GROUP_COUNT && strcmp(trx_groups[position], group) != 0) position++;
  return position;
}

static trx_rc add_group(trx_folder* folder, const char* name, trx_group** result) {
  trx_group* group = malloc(sizeof *group);
  if (!group) return trx_no_memory();
  *group = (trx_group){
      .name = trx_format("%s", name), .file_name = trx_format("%s.txt", name), .fd = -1};
  if (!group->name || !group->file_name) {
    free_group(group);
    return trx_no_memory();
  }
  trx_group** link = &folder->groups;
  while (*link && position_in_format((*link)->name) <= position_in_format(name))
    link = &(*link)->next;
  group->next = *link;
  *result = *link = group;
  return TREXIO_SUCCESS;
}

trx_rc trx_folder_group(trx_folder* folder, const char* name, trx_group** group) {
  *group = folder->groups;
  while (*group && strcmp((*group)->name, name) != 0) *group = (*group)->next;
  if (!*group) TRY(add_group(folder, name, group));
  return trx_group_parse(folder->fd, *group);
}

static trx_stream_file* find_stream(const trx_folder* folder, const trx_field* field) {
  trx_stream_file* file = folder->streams;
  while (file && file->field != field) file = file->next;
  return file;
}

trx_rc trx_folder_stream(trx_folder* folder, const trx_field* field, trx_stream_file** result) {
  if ((*result = find_stream(folder, field))) return TREXIO_SUCCESS;
  trx_stream_file* file = malloc(sizeof *file);
  if (!file) return trx_no_memory();
  *file = (trx_stream_file){.field = field,
                            .name = trx_format("%s.txt", field->key),
                            .size_name = trx_format("%s.txt.size", field->key),
                            .fd = -1,
                            .next = folder->streams};
  if (!file->name || !file->size_name || !(file->draft_name = trx_draft_name(file->name))) {
    free_stream(folder, file);
    return trx_no_memory();
  }
  *result = folder->streams = file;
  return TREXIO_SUCCESS;
}

trx_rc trx_folder_has_stream(const trx_folder* folder, const trx_field* field) {
  const trx_stream_file* file = find_stream(folder, field);
  if (file && file->count > 0) return TREXIO_SUCCESS;
  trx_status status;
  char* name = trx_format("%s.txt", field->key);
  trx_rc rc = TREXIO_HAS_NOT;
  if (!name) rc = trx_no_memory();
  else if (trx_examine(folder->fd, name, &status)) rc = TREXIO_SUCCESS;
  else if (errno != ENOENT)
    rc = trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot examine %s", name);
  free(name);
  return rc;
}

/* Other readers take a group file to mean that the group holds something, a stream included. */
static trx_rc is_in_use(const trx_folder* folder, const trx_group* group) {
  for (const trx_item* item = group->items; item; item = item->next) {
    if (item->is_present) return TREXIO_SUCCESS;
  }
  for (const trx_stream_file* file = folder->streams; file; file = file->next) {
    if (file->count > 0 && strcmp(file->field->group, group->name) == 0) return TREXIO_SUCCESS;
  }
  for (const trx_field* field = trx_fields; field < trx_fields + TRX_FIELD_COUNT; field++) {
    if (!trx_is_stream(field) || strcmp(field->group, group->name) != 0) continue;
    const trx_rc rc = trx_folder_has_stream(folder, field);
    if (rc != TREXIO_HAS_NOT) return rc;
  }
  return TREXIO_HAS_NOT;
}

/* The streams go first, since the group file may count their records. */
static trx_rc commit_group(trx_folder* folder, trx_group* group, bool sync) {
  for (trx_stream_file* file = folder->streams; file; file = file->next) {
    if (strcmp(file->field->group, group->name) == 0)
      TRY(trx_stream_file_commit(folder->fd, file, sync));
  }
  if (group->is_changed) {
    const trx_rc used = is_in_use(folder, group);
    if (used != TREXIO_SUCCESS && used != TREXIO_HAS_NOT) return used;
    TRY(used == TREXIO_SUCCESS
            ? trx_replace_file(folder->fd, group->file_name, sync, trx_group_write, group)
            : trx_unlink_file(folder->fd, group->file_name));
    trx_group_forget(group);
    group->is_changed = false;
    group->is_unsynced = !sync;
  }
  if (sync && group->is_unsynced) TRY(trx_sync_file(folder->fd, group->file_name));
  group->is_unsynced &= !sync;
  return TREXIO_SUCCESS;
}

/* In the order of the format, dimensions are saved before what they size. */
trx_rc trx_folder_commit(void* state, bool sync) {
  trx_folder* folder = state;
  trx_rc rc = TREXIO_SUCCESS;
  for (trx_group* group = folder->groups; group; group = group->next)
    rc = trx_latest(rc, commit_group(folder, group, sync));
  return sync && !trx_sync(folder->fd) ? trx_cannot_write("the folder") : rc;
}

/* This cannot wait for a commit, so a count that was deleted with the stream is saved first. */
trx_rc trx_folder_remove_stream(trx_folder* folder, const trx_field* field) {
  trx_group* group;
  trx_stream_file* file;
  const trx_rc present = trx_folder_has_stream(folder, field);
  if (present != TREXIO_SUCCESS) return present == TREXIO_HAS_NOT ? TREXIO_SUCCESS : present;
  TRY(trx_folder_group(folder, field->group, &group));
  TRY(commit_group(folder, group, false));
  TRY(trx_folder_group(folder, field->group, &group));
  TRY(trx_folder_stream(folder, field, &file));
  TRY(trx_unlink_file(folder->fd, file->name));
  trx_unlink_file(folder->fd, file->size_name); /* without its stream it means nothing */
  trx_stream_file** link = &folder->streams;
  while (*link != file) link = &(*link)->next;
  *link = file->next;
  free_stream(folder, file);
  group->is_changed = true;
  return TREXIO_SUCCESS;
}
