/* Fields kept in memory until the last handle closes. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "backends/backend.h"

typedef struct item {
  const trx_field* field;
  trx_shape shape;
  trx_buffer values, indices;
  struct item* next;
} item;

typedef struct {
  item* items;
} memory_file;

static item** link_to(memory_file* file, const trx_field* field) {
  item** link = &file->items;
  while (*link && (*link)->field != field) link = &(*link)->next;
  return link;
}

static void drop(item** link) {
  item* old = *link;
  *link = old->next;
  trx_release(&old->values);
  trx_release(&old->indices);
  free(old);
}

static trx_rc memory_open(trx_place* place, void** state) {
  if (!place->is_writable)
    return trx_fail_errno(TREXIO_OPEN_ERROR, ENOENT, "no handle keeps this name in memory");
  place->is_new = true;
  *state = calloc(1, sizeof(memory_file));
  return *state ? TREXIO_SUCCESS : trx_no_memory();
}

static trx_rc nothing_to_save(void* state) {
  (void)state;
  return TREXIO_SUCCESS;
}

static trx_rc memory_close(void* state) {
  memory_file* file = state;
  while (file->items) drop(&file->items);
  free(file);
  return TREXIO_SUCCESS;
}

static trx_rc memory_stat(void* state, const trx_field* field, trx_shape* shape) {
  const item* found = *link_to(state, field);
  if (found) *shape = found->shape;
  return found ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
}

static trx_rc memory_remove(void* state, const trx_field* field) {
  item** link = link_to(state, field);
  if (*link) drop(link);
  return TREXIO_SUCCESS;
}

static trx_rc memory_read_numbers(void* state, const trx_field* field, int64_t count,
                                  void* values) {
  memcpy(values, (*link_to(state, field))->values.data, (size_t)count * TRX_WORD);
  return TREXIO_SUCCESS;
}

static trx_rc memory_read_strings(void* state, const trx_field* field, int64_t count,
                                  trx_buffer* packed) {
  const trx_buffer* stored = &(*link_to(state, field))->values;
  (void)count;
  return trx_append(packed, stored->data, stored->size);
}

/* Adds to the item at *link, or to a new one there. A failure changes nothing. */
static trx_rc extend(item** link, const trx_field* field, const void* indices, size_t index_size,
                     const void* values, size_t value_size) {
  const bool is_new = !*link;
  if (is_new && !(*link = calloc(1, sizeof **link))) return trx_no_memory();
  item* target = *link;
  target->field = field;
  trx_rc rc = trx_reserve(&target->indices, index_size);
  if (rc == TREXIO_SUCCESS) rc = trx_append(&target->values, values, value_size);
  if (rc == TREXIO_SUCCESS) rc = trx_append(&target->indices, indices, index_size);
  if (rc != TREXIO_SUCCESS && is_new) drop(link);
  return rc;
}

static trx_rc memory_write(void* state, const trx_field* field, const trx_shape* shape,
                           const void* data, size_t size) {
  item* fresh = NULL;
  TRY(extend(&fresh, field, NULL, 0, data, size));
  fresh->shape = *shape;
  memory_remove(state, field);
  *link_to(state, field) = fresh;
  return TREXIO_SUCCESS;
}

static trx_rc memory_count_records(void* state, const trx_layout* layout, int64_t* count) {
  *count = (int64_t)((*link_to(state, layout->field))->values.size / trx_values_size(layout, 1));
  return TREXIO_SUCCESS;
}

static trx_rc memory_read_records(void* state, const trx_layout* layout, int64_t offset,
                                  int64_t count, int32_t* indices, void* values) {
  const item* found = *link_to(state, layout->field);
  if (layout->indices > 0)
    memcpy(indices, found->indices.data + trx_indices_size(layout, offset),
           trx_indices_size(layout, count));
  memcpy(values, found->values.data + trx_values_size(layout, offset),
         trx_values_size(layout, count));
  return TREXIO_SUCCESS;
}

static trx_rc memory_append_records(void* state, const trx_layout* layout, int64_t count,
                                    const int32_t* indices, const void* values) {
  return extend(link_to(state, layout->field), layout->field, indices,
                trx_indices_size(layout, count), values, trx_values_size(layout, count));
}

const trx_backend trx_memory_backend = {
    .open = memory_open,
    .commit = nothing_to_save,
    .sync = nothing_to_save,
    .close = memory_close,
    .stat = memory_stat,
    .remove = memory_remove,
    .read_numbers = memory_read_numbers,
    .read_strings = memory_read_strings,
    .write = memory_write,
    .count_records = memory_count_records,
    .read_records = memory_read_records,
    .append_records = memory_append_records,
};
