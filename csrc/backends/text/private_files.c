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
    TRY(trx_overlook(s->folder->place, trx_item_guess_type(group, item, &type)));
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
  const trx_rc rc = trx_has_committed(&s->folder->notice, stem, suffix);
  *found = rc == TREXIO_SUCCESS;
  return rc == TREXIO_HAS_NOT ? TREXIO_SUCCESS : rc;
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

/* The indices in a line of integers and a last number. A stream whose first line is not that, or is
 * lost, passes for a buffered one, so that reading it tells of the damage. */
static int32_t indices_in(trx_line line) {
  int32_t count = 0;
  int64_t index;
  for (trx_line word = trx_take_word(&line); !trx_is_empty(&line); word = trx_take_word(&line)) {
    if (count++ == TREXIO_MAX_RANK || !trx_parse_integer(word.start, word.end, &index)) return 0;
  }
  return count;
}

/* Without a .size file, only a line just as a writer prints it makes a stream. */
static trx_rc visit_stream(const search* s, const char* key, const trx_line* first, bool has_size) {
  const trx_shape shape = {.rank = first ? indices_in(*first) : 0};
  if (!strchr(key, '_')) return TREXIO_SUCCESS;
  char* group = trx_format("%s", key);
  trx_rc rc = group ? cut_to_group(s, group) : trx_no_memory();
  trx_field field = trx_field_like(group, key, TREXIO_TYPE_FLOAT64, &shape);
  field.kind = shape.rank > 0 ? TREXIO_KIND_SPARSE : TREXIO_KIND_BUFFERED;
  field.rank = TRX_MAX(shape.rank, 1);
  const trx_layout layout = {.field = &field, .indices = shape.rank, .values = 1};
  int columns = 0;
  if (rc == TREXIO_SUCCESS && first) rc = trx_examine_record(first, &layout, &columns);
  if (rc == TREXIO_SUCCESS && (has_size || columns)) rc = s->visit(s->context, &field);
  free(group);
  return rc;
}

static bool starts_with_key(const trx_line* word, const char* prefix, const char* group) {
  const size_t skipped = strlen(prefix), length = strlen(group);
  return trx_line_length(word) > skipped + length && memcmp(word->start, prefix, skipped) == 0 &&
         memcmp(word->start + skipped, group, length) == 0 && word->start[skipped + length] == '_';
}

static bool begins_a_group(trx_line line, const char* stem) {
  const trx_line word = trx_take_word(&line);
  const bool has_flag = trx_line_length(&word) > 6 && memcmp(word.end - 6, "_isSet", 6) == 0;
  return starts_with_key(&word, "rank_", stem) || starts_with_key(&word, "len_", stem) ||
         (has_flag && starts_with_key(&word, "", stem));
}

/* Tells a private group or stream by its first line. Other files, such as notes, are left alone. */
static trx_rc visit_by_content(const search* s, const char* stem) {
  char* name = trx_format("%s.txt", stem);
  trx_lines lines = trx_lines_at(-1, name, 0, 0);
  trx_line line;
  bool has_size;
  trx_rc rc;
  TRY_OR_CLEAN(name ? exists(s, stem, ".txt.size", &has_size) : trx_no_memory());
  rc = trx_open_committed(&s->folder->notice, name, O_RDONLY, &lines.fd);
  if (rc == TREXIO_SUCCESS) rc = trx_next_filled_line(&lines, &line);
  if (rc == TREXIO_ALLOCATION_FAILED) goto cleanup;
  const bool has_line = rc == TREXIO_SUCCESS;
  if (!has_size && has_line && begins_a_group(line, stem)) rc = visit_items(s, stem);
  else rc = visit_stream(s, stem, has_line ? &line : NULL, has_size);
cleanup:
  if (lines.fd >= 0) trx_close(lines.fd);
  trx_lines_close(&lines);
  free(name);
  return rc;
}

static trx_rc visit_file(void* context, const char* name) {
  const search* s = context;
  const char* suffix = strchr(name, '.');
  if (!suffix || (strcmp(suffix, ".txt") != 0 && strcmp(suffix, ".txt.size") != 0))
    return TREXIO_SUCCESS;
  char* stem = trx_format("%.*s", (int)(suffix - name), name);
  trx_rc rc = TREXIO_SUCCESS;
  if (!stem) rc = trx_no_memory();
  else if (trx_is_group(stem)) rc = visit_items(s, stem);
  else if (!is_key_of_format(stem)) rc = visit_by_content(s, stem);
  free(stem);
  return trx_overlook(s->folder->place, rc);
}

trx_rc trx_folder_discover(void* state, trx_field_visitor* visit, void* context) {
  search s = {state, visit, context};
  return trx_each_committed(&s.folder->notice, visit_file, &s);
}
