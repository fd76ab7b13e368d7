/* Finds the arrays of a group file, and turns the text of a field into values. */
#include <math.h>

#include "even_lines.h"
#include "group.h"

#define FLOAT_LINE (TRX_FLOAT_WIDTH + 1)

static bool starts_like_float(const trx_line* line) {
  const size_t length = trx_line_length(line);
  if (length == 3) return line->start[0] == ' ' && !line->is_terminated; /* cut before its point */
  return length > 3 && line->start[0] == ' ' && line->start[3] == '.';
}

/* An array ends well if a keyword or the end of the file follows; else TREXIO_END. One with an
 * element that looks like a keyword may have run over the next array, and one without a last line
 * break may be cut short, so the next array must follow. */
static trx_rc expect_boundary(trx_group* group, trx_lines* lines, bool is_suspect) {
  trx_line line;
  const trx_rc rc = trx_next_filled_line(lines, &line);
  if (rc != TREXIO_SUCCESS && rc != TREXIO_END) return rc;
  const trx_item* announced = rc == TREXIO_END ? NULL : trx_announced_array(group, &line);
  const trx_item* next = group->items;
  while (next && (!next->body.is_declared || next->body.is_found)) next = next->next;
  if ((rc == TREXIO_SUCCESS && !announced) || (is_suspect && announced != next)) return TREXIO_END;
  group->search_offset = rc == TREXIO_END ? group->size : line.offset;
  return TREXIO_SUCCESS;
}

/* Floats have one width, so the last line of a large matrix is found without reading the rest. */
static trx_rc jump_over(trx_group* group, trx_lines* lines, const trx_body* body) {
  trx_line line;
  if (body->count < 2 || body->count > (group->size - body->start) / FLOAT_LINE) return TREXIO_END;
  TRY(trx_next_line(lines, &line));
  if (trx_line_length(&line) != TRX_FLOAT_WIDTH || !starts_like_float(&line)) return TREXIO_END;
  trx_lines_seek(lines, body->start + (body->count - 1) * FLOAT_LINE - 1);
  TRY(trx_next_line(lines, &line));
  if (trx_line_length(&line) != 0) return TREXIO_END;
  TRY(trx_next_line(lines, &line));
  return trx_line_length(&line) == TRX_FLOAT_WIDTH && starts_like_float(&line)
             ? expect_boundary(group, lines, false)
             : TREXIO_END;
}

static trx_rc next_element(trx_lines* lines, const trx_body* body, trx_line* line) {
  return body->has_blank_lines ? trx_next_filled_line(lines, line) : trx_next_line(lines, line);
}

static trx_rc walk_over(trx_group* group, trx_lines* lines, const trx_body* body) {
  bool has_floats = false, is_suspect = false;
  trx_lines_seek(lines, body->start);
  for (int64_t i = 0; i < body->count; i++) {
    trx_line line;
    TRY(next_element(lines, body, &line));
    is_suspect |=
        memchr(line.start, '_', trx_line_length(&line)) && trx_announced_array(group, &line);
    is_suspect |= !line.is_terminated;
    has_floats |= starts_like_float(&line) && (i == 0 || trx_line_length(&line) == TRX_FLOAT_WIDTH);
    /* What is left of a float in a truncated file would still read as a number. */
    if (has_floats && !line.is_terminated && trx_line_length(&line) < TRX_FLOAT_WIDTH)
      return TREXIO_END;
  }
  return expect_boundary(group, lines, is_suspect);
}

/* A blank line is first taken for an empty string, and for nothing only if that does not add up. */
static trx_rc pass_next_array(trx_group* group, trx_lines* lines, const trx_item* wanted) {
  trx_line line;
  trx_lines_seek(lines, group->search_offset);
  trx_rc rc = trx_next_line(lines, &line);
  if (rc != TREXIO_SUCCESS && rc != TREXIO_END) return rc;
  trx_item* item = rc == TREXIO_END ? NULL : trx_announced_array(group, &line);
  if (!item)
    return trx_damaged(lines, group->search_offset, "the file ends before %s", wanted->key);
  trx_body* body = &item->body;
  const char* end = line.end - (line.end[-1] == '\r');
  *body = (trx_body){.is_declared = true,
                     .is_found = true,
                     .count = body->count,
                     .start = trx_lines_tell(lines),
                     .has_indent = trx_is_blank(*line.start),
                     .has_padding = trx_is_blank(end[-1])};
  rc = jump_over(group, lines, body);
  if (rc == TREXIO_END) rc = walk_over(group, lines, body);
  body->has_blank_lines = rc == TREXIO_END;
  if (rc == TREXIO_END) rc = walk_over(group, lines, body);
  body->is_found = rc == TREXIO_SUCCESS;
  if (rc != TREXIO_END) return rc;
  return trx_damaged(lines, line.offset,
                     "%s does not have the %" PRId64 " whole lines that its dims state", item->key,
                     body->count);
}

trx_rc trx_item_locate(trx_group* group, const trx_item* item) {
  trx_lines lines = trx_lines_at(group->fd, group->file_name, 0, 4 * TRX_KIB);
  trx_rc rc = TREXIO_SUCCESS;
  while (rc == TREXIO_SUCCESS && !item->body.is_found) rc = pass_next_array(group, &lines, item);
  trx_lines_close(&lines);
  return rc;
}

static inline trx_rc visit_elements(trx_lines* lines, const trx_item* item,
                                    trx_element_visitor* visit, void* context) {
  const trx_body body = item->body;
  for (int64_t i = 0; i < body.count; i++) {
    trx_line line;
    const trx_rc rc = next_element(lines, &body, &line);
    if (rc != TREXIO_SUCCESS)
      return rc == TREXIO_END
                 ? trx_damaged(lines, trx_lines_tell(lines), "the file ends inside %s", item->key)
                 : rc;
    if (body.has_padding) line = trx_trim_end(line);
    else if (line.end > line.start && line.end[-1] == '\r') line.end--;
    if (body.has_indent) line.start = trx_skip_blanks(line.start, line.end);
    TRY(visit(context, lines, &line));
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_each_element(trx_group* group, const trx_item* item, trx_element_visitor* visit,
                        void* context) {
  if (item->part != TRX_PART_ARRAY) {
    const trx_line text = {item->value.data, item->value.data + item->value.size - 1, 0, true};
    return visit(context, NULL, &text);
  }
  TRY(trx_item_locate(group, item));
  trx_lines lines =
      trx_lines_at(group->fd, group->file_name, item->body.start, item->body.count * FLOAT_LINE);
  const trx_rc rc = visit_elements(&lines, item, visit, context);
  trx_lines_close(&lines);
  return rc;
}

static bool is_whole_line(const char* after, const trx_line* line) {
  return after && trx_skip_blanks(after, line->end) == line->end;
}

/* Old files hold some integers as floats. */
bool trx_parse_number(const trx_line* line, int32_t type, void* value) {
  double number;
  if (type == TREXIO_TYPE_FLOAT64)
    return is_whole_line(trx_parse_float(line->start, line->end, value), line);
  if (is_whole_line(trx_parse_integer(line->start, line->end, value), line)) return true;
  if (!is_whole_line(trx_parse_float(line->start, line->end, &number), line) ||
      !isless(fabs(number), 0x1p53))
    return false;
  *(int64_t*)value = (int64_t)number;
  return (double)*(int64_t*)value == number;
}

typedef struct {
  const trx_group* group;
  const char* key;
  int32_t type;
  char* next;
} number_sink;

static trx_rc take_number(void* context, const trx_lines* lines, const trx_line* element) {
  number_sink* sink = context;
  const bool is_number = trx_parse_number(element, sink->type, sink->next);
  sink->next += TRX_WORD;
  if (is_number) return TREXIO_SUCCESS;
  const char* wanted = sink->type == TREXIO_TYPE_INT64 ? "an integer" : "a number";
  if (lines) return trx_damaged(lines, element->offset, "expected %s for %s", wanted, sink->key);
  return trx_fail_damaged("%s: expected %s for %s", sink->group->file_name, wanted, sink->key);
}

trx_rc trx_item_read_numbers(trx_group* group, const trx_item* item, int32_t type, void* values) {
  if (item->is_new_array) {
    memcpy(values, item->value.data, item->value.size);
    return TREXIO_SUCCESS;
  }
  if (item->part == TRX_PART_ARRAY && type == TREXIO_TYPE_FLOAT64) {
    TRY(trx_item_locate(group, item));
    const trx_rc even = trx_read_even_lines(group->fd, item->body.start, TRX_LONE_FLOAT,
                                            item->body.count, NULL, values);
    if (even != TREXIO_END) return even;
  }
  return trx_each_element(group, item, take_number, &(number_sink){group, item->key, type, values});
}

static trx_rc take_string(void* packed, const trx_lines* lines, const trx_line* element) {
  (void)lines;
  return trx_pack(packed, element->start, trx_line_length(element));
}

trx_rc trx_item_read_strings(trx_group* group, const trx_item* item, trx_buffer* packed) {
  if (item->is_new_array) return trx_append(packed, item->value.data, item->value.size);
  return trx_each_element(group, item, take_string, packed);
}

static trx_rc widen_type(void* context, const trx_lines* lines, const trx_line* element) {
  int32_t* type = context;
  int64_t integer;
  double number;
  (void)lines;
  if (*type == TREXIO_TYPE_INT64 &&
      is_whole_line(trx_parse_integer(element->start, element->end, &integer), element))
    return TREXIO_SUCCESS;
  *type = *type != TREXIO_TYPE_STRING && trx_parse_number(element, TREXIO_TYPE_FLOAT64, &number)
              ? TREXIO_TYPE_FLOAT64
              : TREXIO_TYPE_STRING;
  return TREXIO_SUCCESS;
}

/* The layout does not record types, so a private field has the narrowest that fits its text. */
trx_rc trx_item_guess_type(trx_group* group, const trx_item* item, int32_t* type) {
  *type = item->is_new_array              ? item->new_type
          : item->part == TRX_PART_STRING ? TREXIO_TYPE_STRING
                                          : TREXIO_TYPE_INT64;
  return item->is_new_array ? TREXIO_SUCCESS : trx_each_element(group, item, widen_type, type);
}
