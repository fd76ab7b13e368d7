#include "private_files.h"

#include <stdlib.h>

#include "folder.h"
#include "support/system.h"

typedef struct {
  trx_folder* folder;
  trx_field_visitor* visit;
  void* context;
} search;

static trx_rc visit_items(const search* s, const char* name) {
  trx_group* group;
  TRY(trx_folder_group(s->folder, name, &group));
  for (const trx_item* item = group->items; item; item = item->next) {
    int32_t type;
    if (!item->is_present || trx_field_keyed(name, item->key)) continue;
    TRY(trx_item_guess_type(group, item, &type));
    const trx_field field = trx_field_like(name, item->key, type, &item->shape);
    TRY(s->visit(s->context, &field));
  }
  return TREXIO_SUCCESS;
}

static bool is_key_of_format(const char* key) {
  for (int i = 0; i < TRX_GROUP_COUNT; i++) {
    if (trx_field_keyed(trx_groups[i], key)) return true;
  }
  return false;
}

static trx_rc exists(const search* s, const char* stem, const char* suffix, bool* found) {
  char* name = trx_format("%s%s", stem, suffix);
  if (!name) return trx_no_memory();
  *found = trx_has_committed(&s->folder->notice, name);
  free(name);
  return TREXIO_SUCCESS;
}

/* Cuts a key down to its group: the longest start that names one, or else its first word. */
static trx_rc cut_to_group(const search* s, char* key) {
  for (char* cut; (cut = strrchr(key, '_'));) {
    bool has_file, has_size;
    *cut = '\0';
    TRY(exists(s, key, ".txt", &has_file));
    TRY(exists(s, key, ".txt.size", &has_size));
    if (trx_is_group(key) || (has_file && !has_size && !is_key_of_format(key))) break;
  }
  return TREXIO_SUCCESS;
}

/* A line of one number makes a buffered stream; integers before it make a sparse one. */
static trx_rc visit_stream(const search* s, const char* key, trx_line line) {
  trx_shape shape = {0};
  int64_t index;
  double value;
  trx_line word = trx_take_word(&line);
  for (; !trx_is_empty(&line); word = trx_take_word(&line)) {
    if (shape.rank++ == TREXIO_MAX_RANK || !trx_parse_integer(word.start, word.end, &index))
      return TREXIO_SUCCESS;
  }
  if (!trx_parse_float(word.start, word.end, &value) || !strchr(key, '_')) return TREXIO_SUCCESS;
  char* group = trx_format("%s", key);
  trx_rc rc = group ? cut_to_group(s, group) : trx_no_memory();
  trx_field field = trx_field_like(group, key, TREXIO_TYPE_FLOAT64, &shape);
  field.kind = shape.rank > 0 ? TREXIO_KIND_SPARSE : TREXIO_KIND_BUFFERED;
  field.rank = TRX_MAX(shape.rank, 1);
  if (rc == TREXIO_SUCCESS) rc = s->visit(s->context, &field);
  free(group);
  return rc;
}

static bool starts_with_key(const trx_line* word, const char* prefix, const char* group) {
  const size_t skipped = strlen(prefix), length = strlen(group);
  return trx_line_length(word) > skipped + length && memcmp(word->start, prefix, skipped) == 0 &&
         memcmp(word->start + skipped, group, length) == 0 && word->start[skipped + length] == '_';
}

/* Tells a private group or stream by its first line. Other files, such as notes, are left alone. */
static trx_rc visit_by_content(const search* s, const char* stem, trx_lines* lines) {
  trx_line line;
  bool has_size;
  const trx_rc rc = trx_next_filled_line(lines, &line);
  if (rc != TREXIO_SUCCESS) return rc == TREXIO_ALLOCATION_FAILED ? rc : TREXIO_SUCCESS;
  TRY(exists(s, stem, ".txt.size", &has_size));
  if (has_size) return visit_stream(s, stem, line);
  const trx_line word = trx_take_word(&line);
  const bool has_flag = trx_line_length(&word) > 6 && memcmp(word.end - 6, "_isSet", 6) == 0;
  const bool is_group = starts_with_key(&word, "rank_", stem) ||
                        starts_with_key(&word, "len_", stem) ||
                        (has_flag && starts_with_key(&word, "", stem));
  return is_group ? visit_items(s, stem) : TREXIO_SUCCESS;
}

static trx_rc visit_file(void* context, const char* name) {
  const search* s = context;
  const char* suffix = strchr(name, '.');
  if (!suffix || strcmp(suffix, ".txt") != 0) return TREXIO_SUCCESS;
  char* stem = trx_format("%.*s", (int)(suffix - name), name);
  trx_lines lines = trx_lines_at(-1, name, 0, 0);
  trx_rc rc = TREXIO_SUCCESS;
  if (!stem) rc = trx_no_memory();
  else if (trx_is_group(stem)) rc = visit_items(s, stem);
  else if (!is_key_of_format(stem) &&
           (lines.fd = trx_open_committed(&s->folder->notice, name, O_RDONLY)) >= 0)
    rc = visit_by_content(s, stem, &lines);
  if (lines.fd >= 0) trx_close(lines.fd);
  trx_lines_close(&lines);
  free(stem);
  return rc;
}

trx_rc trx_folder_discover(void* state, trx_field_visitor* visit, void* context) {
  search s = {state, visit, context};
  return trx_each_committed(&s.folder->notice, visit_file, &s);
}
