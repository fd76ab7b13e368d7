/* Parses the header of a group file. It goes by keywords, as versions differ in their fields. */
#include <errno.h>
#include <stdlib.h>

#include "group.h"
#include "support/system.h"

#define MOST_ITEMS 4096

trx_item* trx_item_find(const trx_group* group, const char* key, size_t length) {
  trx_item* item = group->items;
  while (item && (strncmp(item->key, key, length) != 0 || item->key[length])) item = item->next;
  return item;
}

trx_rc trx_item_add(trx_group* group, const char* key, size_t length, trx_item** item) {
  trx_item** link = &group->items;
  int count = 0;
  if ((*item = trx_item_find(group, key, length))) return TREXIO_SUCCESS;
  for (; *link; link = &(*link)->next) count++;
  if (count >= MOST_ITEMS)
    return trx_fail(TREXIO_FILE_ERROR, "%s has more than %d fields", group->file_name, MOST_ITEMS);
  if (!(*item = *link = calloc(1, sizeof **item + length + 1))) return trx_no_memory();
  memcpy((*item)->key, key, length);
  return TREXIO_SUCCESS;
}

void trx_group_forget(trx_group* group) {
  while (group->items) {
    trx_item* item = group->items;
    group->items = item->next;
    trx_release(&item->value);
    free(item);
  }
  if (group->fd >= 0) trx_close(group->fd);
  group->fd = -1;
  group->is_parsed = group->is_let_go = false;
}

void trx_group_let_go(trx_group* group) {
  if (TRX_REPLACES_OPEN_FILES || group->fd < 0) return;
  trx_close(group->fd);
  group->fd = -1;
  group->is_let_go = true;
}

trx_item* trx_announced_array(const trx_group* group, const trx_line* line) {
  const trx_line word = trx_trim(*line);
  trx_item* item = trx_item_find(group, word.start, trx_line_length(&word));
  return item && item->body.is_declared && !item->body.is_found ? item : NULL;
}

static bool drop_prefix(trx_line* word, const char* prefix) {
  const size_t length = strlen(prefix);
  if (trx_line_length(word) < length || memcmp(word->start, prefix, length) != 0) return false;
  word->start += length;
  return true;
}

static bool drop_suffix(trx_line* word, const char* suffix) {
  const size_t length = strlen(suffix);
  if (trx_line_length(word) < length || memcmp(word->end - length, suffix, length) != 0)
    return false;
  word->end -= length;
  return true;
}

typedef enum { NO_KEYWORD, RANK, DIMS, LEN, IS_SET, VALUE } keyword;

static bool is_key(const trx_group* group, trx_line word) {
  return drop_prefix(&word, group->name) && drop_prefix(&word, "_");
}

/* Cuts the first word off the line, and gives the key within it. */
static keyword take_keyword(const trx_group* group, trx_line* line, trx_line* key) {
  static const char* const prefixes[] = {[RANK] = "rank_", [DIMS] = "dims_", [LEN] = "len_"};
  const trx_line word = trx_take_word(line);
  for (keyword kind = RANK; kind <= LEN; kind++) {
    *key = word;
    if (drop_prefix(key, prefixes[kind]) && is_key(group, *key)) return kind;
  }
  *key = word;
  if (!is_key(group, word)) return NO_KEYWORD;
  return drop_suffix(key, "_isSet") ? IS_SET : VALUE;
}

static bool ends_a_string(const trx_group* group, trx_line line) {
  trx_line key;
  if (trx_announced_array(group, &line)) return true;
  const keyword kind = take_keyword(group, &line, &key);
  return kind != NO_KEYWORD && kind != VALUE;
}

static trx_rc add_text(trx_buffer* text, const trx_line* line, bool is_first) {
  if (!is_first) TRY(trx_append(text, "\n", 1));
  return trx_append(text, line->start, trx_line_length(line));
}

/* Goes by the stated length, so that the text may hold anything. TREXIO_END if that does not fit.
 */
static trx_rc read_exact_text(const trx_group* group, trx_lines* lines, bool has_returns,
                              uint64_t length, trx_buffer* text) {
  trx_line line;
  for (bool is_first = true; is_first || text->size < length; is_first = false) {
    TRY(trx_next_line(lines, &line));
    if (has_returns && line.end > line.start && line.end[-1] == '\r') line.end--;
    TRY(add_text(text, &line, is_first));
  }
  if (text->size != length) return TREXIO_END;
  const trx_rc rc = trx_next_filled_line(lines, &line);
  if (rc != TREXIO_SUCCESS) return rc == TREXIO_END ? TREXIO_SUCCESS : rc;
  trx_lines_seek(lines, line.offset);
  return ends_a_string(group, line) ? TREXIO_SUCCESS : TREXIO_END;
}

/* After an editor the length is off, and the text runs to the next keyword. */
static trx_rc read_edited_text(const trx_group* group, trx_lines* lines, bool has_indent,
                               trx_buffer* text) {
  trx_line line;
  trx_rc rc;
  while ((rc = trx_next_line(lines, &line)) == TREXIO_SUCCESS && !ends_a_string(group, line)) {
    line = has_indent ? trx_trim(line) : trx_trim_end(line);
    TRY(add_text(text, &line, text->size == 0));
  }
  while (text->size > 0 && text->data[text->size - 1] == '\n') text->size--;
  if (rc == TREXIO_SUCCESS) trx_lines_seek(lines, line.offset);
  return rc;
}

static trx_rc parse_string(const trx_group* group, trx_lines* lines, trx_item* item, int64_t size) {
  trx_line line;
  const int64_t offset = trx_lines_tell(lines);
  trx_rc rc = trx_next_filled_line(lines, &line);
  if (rc != TREXIO_SUCCESS && rc != TREXIO_END) return rc;
  const trx_line word = rc == TREXIO_END ? (trx_line){"", "", 0, false} : trx_trim(line);
  if (rc == TREXIO_END || !trx_line_is(&word, item->key))
    return trx_damaged(lines, offset, "expected the line %s", item->key);
  if (size == 0) return TREXIO_SUCCESS;
  const bool has_indent = word.start != line.start, has_returns = line.end[-1] == '\r';
  const int64_t start = trx_lines_tell(lines);
  if ((rc = read_exact_text(group, lines, has_returns, (uint64_t)size - 1, &item->value)) ==
      TREXIO_END) {
    trx_lines_seek(lines, start);
    item->value.size = 0;
    rc = read_edited_text(group, lines, has_indent, &item->value);
    if (rc == TREXIO_END && size - 1 > group->size - start)
      return trx_damaged(lines, start, "the file ends inside %s", item->key);
  }
  if (rc != TREXIO_SUCCESS && rc != TREXIO_END) return rc;
  item->is_present = true;
  return trx_append(&item->value, "", 1);
}

static bool take_count(trx_line* line, int64_t highest, int64_t* count) {
  const char* after = trx_parse_integer(line->start, line->end, count);
  if (after) line->start = after;
  return after && *count >= 0 && *count <= highest;
}

static trx_rc set_scalar(trx_item* item, trx_line* line) {
  const trx_line word = trx_take_word(line);
  item->is_present = true;
  return trx_pack(&item->value, word.start, trx_line_length(&word));
}

/* Writers end a value with a blank, as they do the line before. One that has lost that and its line
 * break may have lost digits too. */
static trx_rc parse_scalar(trx_lines* lines, trx_item* item, bool has_final_blanks) {
  trx_line line;
  const int64_t offset = trx_lines_tell(lines);
  const trx_rc rc = trx_next_filled_line(lines, &line);
  if (rc != TREXIO_SUCCESS && rc != TREXIO_END) return rc;
  if (rc == TREXIO_SUCCESS) {
    const trx_line word = trx_take_word(&line);
    if (trx_line_is(&word, item->key) && !trx_is_empty(&line)) {
      TRY(set_scalar(item, &line));
      if (has_final_blanks && !line.is_terminated && line.start == line.end)
        return trx_damaged(lines, line.offset, TRX_CUT_LINE);
      if (trx_is_empty(&line)) return TREXIO_SUCCESS;
    }
  }
  return trx_damaged(lines, offset, "expected %s and one value", item->key);
}

static void declare_array(trx_item* item, int32_t rank) {
  item->part = TRX_PART_ARRAY;
  item->body.is_declared = true;
  item->is_present = rank > 0;
  item->shape.rank = rank;
  for (int axis = 0; axis < rank; axis++) item->shape.extents[axis] = -1;
}

static trx_rc parse_line(trx_group* group, trx_lines* lines, trx_line line) {
  trx_line key;
  int64_t number = 0;
  const keyword kind = take_keyword(group, &line, &key);
  if (kind == NO_KEYWORD)
    return trx_damaged(lines, line.offset, "expected a keyword of the group %s", group->name);
  trx_item* item = trx_item_find(group, key.start, trx_line_length(&key));
  if (kind == DIMS) {
    const bool is_valid = item && take_count(&line, item->shape.rank - 1, &number) &&
                          take_count(&line, INT64_MAX, &item->shape.extents[number]);
    return is_valid && trx_is_empty(&line)
               ? TREXIO_SUCCESS
               : trx_damaged(lines, line.offset, "not a valid axis and extent for %.*s",
                             (int)trx_line_length(&key), key.start);
  }
  if (item) return trx_damaged(lines, line.offset, "%s appears twice", item->key);
  TRY(trx_item_add(group, key.start, trx_line_length(&key), &item));
  if (kind == VALUE) TRY(set_scalar(item, &line)); /* the oldest files have no _isSet lines */
  const int64_t highest = kind == RANK ? TREXIO_MAX_RANK : kind == IS_SET ? 1 : INT64_MAX;
  if (!(kind == VALUE ? item->value.size > 1 : take_count(&line, highest, &number)) ||
      !trx_is_empty(&line)) {
    return trx_damaged(lines, line.offset, "not a valid number for %s", item->key);
  }
  if (kind == RANK) declare_array(item, (int32_t)number);
  if (kind == IS_SET && number == 1) return parse_scalar(lines, item, line.end[-1] == ' ');
  if (kind != LEN) return TREXIO_SUCCESS;
  item->part = TRX_PART_STRING;
  return parse_string(group, lines, item, number);
}

static trx_rc parse_header(trx_group* group, trx_lines* lines) {
  trx_line line;
  trx_rc rc;
  while ((rc = trx_next_filled_line(lines, &line)) == TREXIO_SUCCESS &&
         !trx_announced_array(group, &line))
    TRY(parse_line(group, lines, line));
  if (rc != TREXIO_SUCCESS && rc != TREXIO_END) return rc;
  group->search_offset = rc == TREXIO_END ? group->size : line.offset;
  for (trx_item* item = group->items; item; item = item->next) {
    if (!item->body.is_declared) continue;
    if (rc == TREXIO_END)
      return trx_damaged(lines, group->size, "the file ends before %s", item->key);
    if (item->is_present) item->body.count = trx_elements(&item->shape);
  }
  return TREXIO_SUCCESS;
}

static trx_rc take_up_again(const trx_notice* notice, trx_group* group) {
  int fd;
  const trx_rc rc = trx_open_committed(notice, group->file_name, O_RDONLY, &fd);
  if (rc != TREXIO_SUCCESS && rc != TREXIO_HAS_NOT) return rc;
  if (fd < 0 || trx_file_size(fd) != group->size) {
    if (fd >= 0) trx_close(fd);
    return trx_fail(TREXIO_FILE_ERROR, "%s changed while it was open", group->file_name);
  }
  group->fd = fd;
  group->is_let_go = false;
  return TREXIO_SUCCESS;
}

trx_rc trx_group_parse(const trx_notice* notice, trx_group* group) {
  trx_rc rc = TREXIO_SUCCESS;
  if (group->is_let_go) return take_up_again(notice, group);
  if (group->is_parsed) return rc;
  rc = trx_open_committed(notice, group->file_name, O_RDONLY, &group->fd);
  trx_lines lines = trx_lines_at(group->fd, group->file_name, 0, 4 * TRX_KIB);
  if (rc == TREXIO_HAS_NOT) rc = TREXIO_SUCCESS;
  else if (rc == TREXIO_SUCCESS && (group->size = trx_file_size(group->fd)) >= 0)
    rc = parse_header(group, &lines);
  else if (rc == TREXIO_SUCCESS)
    rc = trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read %s", group->file_name);
  trx_lines_close(&lines);
  group->is_parsed = true;
  if (rc != TREXIO_SUCCESS) trx_group_forget(group);
  return rc;
}
