/* The text back end: sends each field to its group file or its stream file. */
#include "folder.h"
#include "folder_commit.h"
#include "private_files.h"

/* *item is NULL if the field is absent. */
static trx_rc find(trx_folder* folder, const trx_field* field, trx_group** group, trx_item** item) {
  TRY(trx_folder_group(folder, field->group, group));
  *item = trx_item_find(*group, field->key, strlen(field->key));
  if (*item && !(*item)->is_present) *item = NULL;
  return TREXIO_SUCCESS;
}

/* A group is parsed anew after a commit, and must then still agree with what the caller knows. */
static trx_rc find_sized(trx_folder* folder, const trx_field* field, int64_t count,
                         trx_group** group, trx_item** item) {
  TRY(find(folder, field, group, item));
  if (*item && trx_elements(&(*item)->shape) == count) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_FILE_ERROR, "%s changed while it was open", (*group)->file_name);
}

static trx_rc text_stat(void* state, const trx_field* field, trx_shape* shape) {
  trx_group* group;
  trx_item* item;
  if (trx_is_stream(field)) return trx_folder_has_stream(state, field);
  TRY(find(state, field, &group, &item));
  if (!item) return TREXIO_HAS_NOT;
  *shape = item->shape;
  if (item->is_new_array || (item->body.count >= 0 && item->body.count <= group->size))
    return TREXIO_SUCCESS;
  return trx_fail_damaged("%s: the dims of %s are missing, or claim more than the file can hold",
                          group->file_name, field->key);
}

static trx_rc text_remove(void* state, const trx_field* field) {
  trx_group* group;
  trx_item* item;
  if (trx_is_stream(field)) return trx_folder_remove_stream(state, field);
  TRY(find(state, field, &group, &item));
  if (!item) return TREXIO_SUCCESS;
  trx_release(&item->value);
  item->is_present = false;
  group->is_changed = true;
  return TREXIO_SUCCESS;
}

static trx_rc text_read_numbers(void* state, const trx_field* field, int64_t count, void* values) {
  trx_group* group;
  trx_item* item;
  TRY(find_sized(state, field, count, &group, &item));
  return trx_item_read_numbers(group, item, field->type, values);
}

static trx_rc text_read_strings(void* state, const trx_field* field, int64_t count,
                                trx_buffer* packed) {
  trx_group* group;
  trx_item* item;
  TRY(find_sized(state, field, count, &group, &item));
  return trx_item_read_strings(group, item, packed);
}

static trx_rc text_write(void* state, const trx_field* field, const trx_shape* shape,
                         const void* data, size_t size) {
  trx_group* group;
  TRY(trx_folder_group(state, field->group, &group));
  return trx_group_set(group, field, shape, data, size);
}

static trx_rc text_count_records(void* state, const trx_layout* layout, int64_t* count) {
  trx_folder* folder = state;
  trx_stream_file* file;
  TRY(trx_folder_stream(folder, layout->field, &file));
  if (!file->is_changed) TRY(trx_stream_file_measure(&folder->notice, file, layout));
  *count = file->count;
  return TREXIO_SUCCESS;
}

static trx_rc text_read_records(void* state, const trx_layout* layout, int64_t offset,
                                int64_t count, int32_t* indices, void* values) {
  trx_stream_file* file;
  TRY(trx_folder_stream(state, layout->field, &file));
  return trx_stream_file_read(file, layout, offset, count, indices, values);
}

static trx_rc text_append_records(void* state, const trx_layout* layout, int64_t count,
                                  const int32_t* indices, const void* values) {
  trx_folder* folder = state;
  trx_group* group;
  trx_stream_file* file;
  TRY(trx_folder_group(folder, layout->field->group, &group));
  TRY(trx_folder_stream(folder, layout->field, &file));
  folder->has_leftovers = true;
  const bool has_group_file = group->fd >= 0;
  trx_folder_let_go_of_metadata(folder);
  TRY(trx_stream_file_append(&folder->notice, file, layout, count, indices, values));
  group->is_changed |= !has_group_file; /* a stream's group file must exist, even if empty */
  return TREXIO_SUCCESS;
}

const trx_backend trx_text_backend = {
    .open = trx_folder_open,
    .commit = trx_folder_commit,
    .sync = trx_folder_sync,
    .close = trx_folder_close,
    .discover = trx_folder_discover,
    .stat = text_stat,
    .remove = text_remove,
    .read_numbers = text_read_numbers,
    .read_strings = text_read_strings,
    .write = text_write,
    .count_records = text_count_records,
    .read_records = text_read_records,
    .append_records = text_append_records,
    .ignores_case = trx_folder_ignores_case,
};
