#include "record_line.h"

#include <stdlib.h>

static const int columns_for_bytes[] = {[1] = 3, [2] = 5, [4] = 10};

static bool has_words(const trx_layout* layout) { return layout->field->type == TREXIO_TYPE_INT64; }

int trx_index_columns(const trx_layout* layout) {
  return columns_for_bytes[trx_index_bytes(layout)];
}

trx_line_form trx_form_of(const trx_layout* layout, int columns) {
  return (trx_line_form){layout->indices, columns, has_words(layout) ? layout->values : 0};
}

int64_t trx_line_width(const trx_layout* layout, int columns) {
  return trx_form_width(trx_form_of(layout, columns));
}

/* Returns where the indices end, or NULL. */
static const char* parse_indices(const trx_line* line, int32_t* indices, int32_t count) {
  const char* text = line->start;
  for (int32_t i = 0; i < count; i++) {
    int64_t index;
    if (!(text = trx_parse_integer(text, line->end, &index)) || index != (int32_t)index)
      return NULL;
    indices[i] = (int32_t)index;
  }
  return text;
}

bool trx_parse_record(const trx_line* line, const trx_layout* layout, int32_t* indices,
                      void* values) {
  const char* text = parse_indices(line, indices, layout->indices);
  for (int32_t i = 0; text && i < layout->values; i++) {
    text = has_words(layout) ? trx_parse_integer(text, line->end, (int64_t*)values + i)
                             : trx_parse_float(text, line->end, values);
  }
  return text && trx_skip_blanks(text, line->end) == line->end;
}

int trx_columns_of_width(const trx_layout* layout, int64_t width) {
  for (int bytes = 1; bytes <= 4; bytes *= 2) {
    if (trx_line_width(layout, columns_for_bytes[bytes]) == width) return columns_for_bytes[bytes];
  }
  return 0;
}

bool trx_has_words_of_record(trx_line line, const trx_layout* layout) {
  int64_t words = 0;
  for (; !trx_is_empty(&line); words++) trx_take_word(&line);
  return words == layout->indices + layout->values;
}

/* A writer aligns numbers on the right, so the end of the first tells the width of the line. */
bool trx_is_cut_record(const trx_line* line, const trx_layout* layout, int columns) {
  if (line->is_terminated) return false;
  trx_line rest = *line;
  const int first_end = (int)(trx_take_word(&rest).end - line->start);
  if (!columns && layout->indices > 0)
    columns = trx_columns_of_width(layout, trx_line_width(layout, first_end));
  if (!columns && (layout->indices > 0 || *line->start != ' ' ||
                   (has_words(layout) && first_end != TRX_INTEGER_WIDTH)))
    return false;
  return (int64_t)trx_line_length(line) <
         trx_line_width(layout, columns) - (has_words(layout) ? 2 : 1);
}

trx_rc trx_examine_record(const trx_line* line, const trx_layout* layout, int* columns) {
  const size_t length = trx_line_length(line), values_size = trx_values_size(layout, 1);
  const int fitting = trx_columns_of_width(layout, (int64_t)length + 1);
  int32_t indices[TREXIO_MAX_RANK];
  *columns = 0;
  if (!fitting) return TREXIO_SUCCESS;
  char* values = malloc(values_size + length + 1);
  if (!values) return trx_no_memory();
  char* again = values + values_size;
  if (trx_parse_record(line, layout, indices, values) &&
      trx_format_lines(again, trx_form_of(layout, fitting), 1, indices, values) &&
      memcmp(again, line->start, length) == 0) {
    *columns = fitting;
  }
  free(values);
  return TREXIO_SUCCESS;
}
