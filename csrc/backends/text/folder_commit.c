#include "folder_commit.h"

#include "folder.h"

/* Other readers take a group file to mean that the group holds something, a stream included.
 * metadata.txt always stays, as the place of the notice. */
static trx_rc is_in_use(const trx_folder* folder, const trx_group* group) {
  if (strcmp(group->file_name, TRX_METADATA_FILE) == 0) return TREXIO_SUCCESS;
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

static trx_rc prepare_group(const trx_folder* folder, trx_group* group, trx_buffer* steps) {
  const trx_rc used = is_in_use(folder, group);
  if (used == TREXIO_HAS_NOT) return trx_add_step(steps, TRX_STEP_REMOVE, group->file_name, 0);
  TRY(used);
  TRY(trx_group_parse(&folder->notice, group));
  TRY(trx_write_draft(folder->place, group->file_name, group->draft_name, trx_group_write, group));
  return trx_add_step(steps, TRX_STEP_REPLACE, group->file_name, 0);
}

static trx_rc prepare(trx_folder* folder, trx_buffer* steps) {
  for (trx_stream_file* file = folder->streams; file; file = file->next)
    TRY(trx_stream_file_prepare(folder->place, file, steps));
  for (trx_group* group = folder->groups; group; group = group->next) {
    if (group->is_changed) TRY(prepare_group(folder, group, steps));
  }
  return TREXIO_SUCCESS;
}

static void note_commit(trx_folder* folder) {
  folder->has_leftovers = false;
  for (trx_stream_file* file = folder->streams; file; file = file->next) {
    trx_stream_file_note_commit(file);
    if (file->is_draft) folder->has_leftovers = true;
  }
  for (trx_group* group = folder->groups; group; group = group->next) {
    if (group->is_changed) trx_group_forget(group);
    group->is_changed = false;
  }
}

trx_rc trx_folder_commit(void* state) {
  trx_folder* folder = state;
  trx_buffer steps = {0};
  trx_rc rc;
  if (folder->place->is_in_doubt) return trx_earlier_write_failed(folder->place, 0);
  folder->has_leftovers = true;
  TRY_OR_CLEAN(prepare(folder, &steps));
  trx_folder_let_go_of_changed(folder);
  TRY_OR_CLEAN(trx_notice_commit(&folder->notice, &steps));
  note_commit(folder);
cleanup:
  trx_release(&steps);
  return rc;
}
