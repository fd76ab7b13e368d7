#include "folder.h"

#include <errno.h>
#include <stdlib.h>

#include "support/locks.h"

#define LOCK_NAME ".lock"

static void free_group(trx_group* group) {
  trx_group_forget(group);
  free(group->name);
  free(group->file_name);
  free(group->draft_name);
  free(group);
}

static void free_stream(trx_stream_file* file) {
  if (file->fd >= 0) trx_close(file->fd);
  trx_release(&file->marks);
  free(file->name);
  free(file->size_name);
  free(file->draft_name);
  free(file->size_draft_name);
  free(file);
}

static trx_rc remove_leftover(void* place, const char* name) {
  if (trx_is_leftover(name)) trx_unlink(((const trx_place*)place)->fd, name);
  return TREXIO_SUCCESS;
}

void trx_folder_let_go_of_metadata(trx_folder* folder) {
  if (TRX_REPLACES_OPEN_FILES) return;
  for (trx_group* group = folder->groups; group; group = group->next) {
    if (strcmp(group->file_name, TRX_METADATA_FILE) == 0) trx_group_let_go(group);
  }
}

void trx_folder_let_go_of_changed(trx_folder* folder) {
  trx_folder_let_go_of_metadata(folder);
  for (trx_group* group = folder->groups; group; group = group->next) {
    if (group->is_changed) trx_group_let_go(group);
  }
}

/* Takes the folder to its last commit. A notice that may yet turn up needs its drafts. */
static trx_rc tidy(trx_folder* folder) {
  trx_folder_let_go_of_changed(folder);
  TRY(trx_notice_carry_out(&folder->notice));
  if (!folder->has_leftovers || folder->place->is_in_doubt) return TREXIO_SUCCESS;
  folder->has_leftovers = false;
  return trx_each_name(folder->place->fd, remove_leftover, folder->place);
}

static void release(trx_folder* folder) {
  for (trx_group *group = folder->groups, *next; group; group = next) {
    next = group->next;
    free_group(group);
  }
  for (trx_stream_file *file = folder->streams, *next; file; file = next) {
    next = file->next;
    free_stream(file);
  }
  trx_release(&folder->notice.steps);
  if (folder->lock >= 0 && trx_is_owner(folder->owner)) trx_unlock(folder->lock, TRX_LOCK_FCNTL);
  if (folder->lock >= 0) trx_close(folder->lock);
  free(folder);
}

trx_rc trx_folder_close(void* state) {
  trx_folder* folder = state;
  const trx_rc rc =
      folder->place->is_writable && trx_is_owner(folder->owner) ? tidy(folder) : TREXIO_SUCCESS;
  release(folder);
  return rc;
}

/* The folder of a writer has its lock file. */
bool trx_folder_ignores_case(void* state) {
  return trx_exists(((const trx_folder*)state)->place->fd, ".LOCK");
}

/* Files that are not ours may be unreadable, or no files at all. */
static trx_rc sync_member(void* place, const char* name) {
  if (!strstr(name, ".txt")) return TREXIO_SUCCESS;
  const int fd = trx_open_at(((const trx_place*)place)->fd, name, O_RDONLY);
  if (fd < 0 && (errno == ENOENT || errno == EACCES || errno == ELOOP)) return TREXIO_SUCCESS;
  const trx_rc rc = fd >= 0 && trx_sync(fd) ? TREXIO_SUCCESS : trx_cannot_write(name);
  if (fd >= 0) trx_close(fd);
  return rc;
}

trx_rc trx_folder_sync(void* state) {
  trx_place* place = ((trx_folder*)state)->place;
  TRY(trx_each_name(place->fd, sync_member, place));
  return trx_sync(place->fd) ? TREXIO_SUCCESS : trx_cannot_write("the folder");
}

static trx_rc note_member(void* context, const char* name) {
  trx_folder* folder = context;
  if (name[0] != '.') folder->place->is_new = false;
  if (trx_is_leftover(name)) folder->has_leftovers = true;
  return TREXIO_SUCCESS;
}

static trx_rc look_around(trx_folder* folder) {
  folder->place->is_new = true;
  return trx_each_name(folder->place->fd, note_member, folder);
}

/* Writing into someone's working folder could replace a basis.txt of theirs. */
static trx_rc claim(trx_folder* folder) {
  const trx_place* place = folder->place;
  if (trx_exists(place->fd, LOCK_NAME) || trx_exists(place->fd, TRX_METADATA_FILE))
    return TREXIO_SUCCESS;
  TRY(look_around(folder));
  if (place->is_new) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_OPEN_ERROR,
                  "not a TREXIO file: this folder has other files and no metadata.txt");
}

/* A reader changes nothing, so it goes without a lock where git dropped the empty file. */
static trx_rc lock(trx_folder* folder) {
  const bool writable = folder->place->is_writable;
  folder->lock = trx_open_at(folder->place->fd, LOCK_NAME,
                             writable ? O_RDWR | O_CREAT | O_NOFOLLOW : O_RDONLY);
  if (folder->lock < 0)
    return writable ? trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open %s", LOCK_NAME)
                    : TREXIO_SUCCESS;
  const trx_locking wanted = trx_locking_wanted();
  const trx_lock_result result = trx_lock(folder->lock, TRX_LOCK_FCNTL, writable);
  if (result == TRX_LOCK_FAILED && wanted != TRX_LOCKING_OFF) return trx_cannot_lock();
  if (result != TRX_LOCK_BUSY) return TREXIO_SUCCESS;
  return trx_fail(
      TREXIO_LOCK_ERROR, "locked: another process has it open%s",
      writable ? "" : " (the reference library keeps others out even while it only reads)");
}

/* What a killed writer did last may not be on the device yet. */
static trx_rc recover(trx_folder* folder) {
  TRY(look_around(folder));
  if (!folder->notice.is_posted && !folder->has_leftovers) return TREXIO_SUCCESS;
  folder->place->was_interrupted = true;
  if (folder->place->waits) TRY(trx_folder_sync(folder));
  return tidy(folder);
}

static trx_rc enter(trx_folder* folder) {
  if (folder->place->is_writable) TRY(claim(folder));
  TRY(lock(folder));
  TRY(trx_overlook(folder->place, trx_notice_read(&folder->notice)));
  return folder->place->is_writable ? recover(folder) : TREXIO_SUCCESS;
}

trx_rc trx_folder_open(trx_place* place, void** state) {
  trx_folder* folder = malloc(sizeof *folder);
  if (!folder) return trx_no_memory();
  *folder = (trx_folder){
      .place = place, .lock = -1, .owner = trx_this_process(), .notice = {.place = place}};
  const trx_rc rc = enter(folder);
  if (rc == TREXIO_SUCCESS) *state = folder;
  else release(folder);
  return rc;
}

static trx_rc add_group(trx_folder* folder, const char* name, trx_group** result) {
  trx_group* group = malloc(sizeof *group);
  if (!group) return trx_no_memory();
  *group = (trx_group){
      .name = trx_format("%s", name), .file_name = trx_format("%s.txt", name), .fd = -1};
  if (!group->name || !group->file_name ||
      !(group->draft_name = trx_format(TRX_DRAFT_FORMAT, group->file_name))) {
    free_group(group);
    return trx_no_memory();
  }
  group->next = folder->groups;
  *result = folder->groups = group;
  return TREXIO_SUCCESS;
}

trx_rc trx_folder_group(trx_folder* folder, const char* name, trx_group** group) {
  *group = folder->groups;
  while (*group && strcmp((*group)->name, name) != 0) *group = (*group)->next;
  if (!*group) TRY(add_group(folder, name, group));
  return trx_group_parse(&folder->notice, *group);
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
  if (!file->name || !file->size_name ||
      !(file->draft_name = trx_format(TRX_DRAFT_FORMAT, file->name)) ||
      !(file->size_draft_name = trx_format(TRX_DRAFT_FORMAT, file->size_name))) {
    free_stream(file);
    return trx_no_memory();
  }
  *result = folder->streams = file;
  return TREXIO_SUCCESS;
}

trx_rc trx_folder_has_stream(const trx_folder* folder, const trx_field* field) {
  const trx_stream_file* file = find_stream(folder, field);
  if (file && file->count > 0) return TREXIO_SUCCESS;
  if (file && file->is_removed) return TREXIO_HAS_NOT;
  /* With its .size file alone it is there too, and measuring it tells of the damage. */
  const trx_rc rc = trx_has_committed(&folder->notice, field->key, ".txt");
  return rc == TREXIO_HAS_NOT ? trx_has_committed(&folder->notice, field->key, ".txt.size") : rc;
}

trx_rc trx_folder_remove_stream(trx_folder* folder, const trx_field* field) {
  trx_group* group;
  trx_stream_file* file;
  const trx_rc present = trx_folder_has_stream(folder, field);
  if (present != TREXIO_SUCCESS) return present == TREXIO_HAS_NOT ? TREXIO_SUCCESS : present;
  TRY(trx_folder_group(folder, field->group, &group));
  TRY(trx_folder_stream(folder, field, &file));
  trx_stream_file_remove(folder->place, file);
  group->is_changed = true;
  return TREXIO_SUCCESS;
}
