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

trx_rc trx_examine_record(const trx_line* line, const trx_layout* layout, int* columns) {
  const size_t length = trx_line_length(line), values_size = trx_values_size(layout, 1);
  int32_t indices[TREXIO_MAX_RANK];
  int bytes = 1;
  *columns = 0;
  while (bytes <= 4 && trx_line_width(layout, columns_for_bytes[bytes]) != (int64_t)length + 1)
    bytes *= 2;
  if (bytes > 4) return TREXIO_SUCCESS;
  char* values = malloc(values_size + length + 1);
  if (!values) return trx_no_memory();
  char* again = values + values_size;
  if (trx_parse_record(line, layout, indices, values) &&
      trx_format_lines(again, trx_form_of(layout, columns_for_bytes[bytes]), 1, indices, values) &&
      memcmp(again, line->start, length) == 0) {
    *columns = columns_for_bytes[bytes];
  }
  free(values);
  return TREXIO_SUCCESS;
}
