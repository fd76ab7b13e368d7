#include "record_line.h"

#include <stdlib.h>

static const int columns_for_bytes[] = {[1] = 3, [2] = 5, [4] = 10};

static bool has_words(const trx_layout* layout) { return layout->field->type == TREXIO_TYPE_INT64; }

int trx_index_columns(const trx_layout* layout) {
  return columns_for_bytes[trx_index_bytes(layout)];
}

int64_t trx_line_width(const trx_layout* layout, int columns) {
  if (has_words(layout)) return (int64_t)layout->values * (TRX_INTEGER_WIDTH + 1) + 1;
  return layout->indices * (columns + 1) + TRX_FLOAT_WIDTH + 1;
}

/* Indices are short and many. With a constant for `columns`, these two loops have no branch. */
static inline bool format_short_indices(char* out, int columns, const int32_t* indices,
                                        int32_t count) {
  uint32_t beyond = 0;
  for (int32_t i = 0; i < count; i++, out += columns + 1) {
    uint32_t rest = (uint32_t)indices[i];
    out[columns] = ' ';
    for (int at = columns - 1; at >= 0; at--, rest /= 10) {
      const uint32_t is_shown = (rest != 0) | (at == columns - 1);
      out[at] = (char)(' ' + is_shown * ('0' - ' ') + rest % 10);
    }
    beyond |= rest;
  }
  return beyond == 0;
}

static inline bool parse_short_indices(const char* text, int columns, int32_t* indices,
                                       int32_t count) {
  bool is_valid = true;
  for (int32_t i = 0; i < count; i++, text += columns + 1) {
    bool has_digit = false;
    int32_t index = 0;
    for (int at = 0; at < columns; at++) {
      const bool is_digit = (unsigned char)(text[at] - '0') < 10;
      is_valid &= is_digit | ((text[at] == ' ') & !has_digit);
      has_digit = is_digit;
      index = 10 * index + (text[at] & 0xf);
    }
    is_valid &= has_digit & (text[columns] == ' ');
    indices[i] = index;
  }
  return is_valid;
}

static bool format_indices(char* out, int columns, const int32_t* indices, int32_t count) {
  bool fits = true;
  if (columns == 3 && format_short_indices(out, 3, indices, count)) return true;
  if (columns == 5 && format_short_indices(out, 5, indices, count)) return true;
  for (int32_t i = 0; i < count; i++, out += columns + 1) {
    fits &= trx_format_integer(out, columns, indices[i]);
    out[columns] = ' ';
  }
  return fits;
}

/* Returns where the indices end, or NULL. The length of a line tells which columns to try. */
static const char* parse_indices(const trx_line* line, int32_t* indices, int32_t count) {
  const char* text = line->start;
  const int64_t length = line->end - text - TRX_FLOAT_WIDTH;
  if (length == 4 * count && parse_short_indices(text, 3, indices, count)) return text + length;
  if (length == 6 * count && parse_short_indices(text, 5, indices, count)) return text + length;
  for (int32_t i = 0; i < count; i++) {
    int64_t index;
    if (!(text = trx_parse_integer(text, line->end, &index)) || index != (int32_t)index)
      return NULL;
    indices[i] = (int32_t)index;
  }
  return text;
}

/* Starting each word at its column lets the processor work on several at once. */
static bool parse_aligned_words(const trx_line* line, int64_t* words, int32_t count) {
  bool is_valid = trx_line_length(line) == (size_t)count * (TRX_INTEGER_WIDTH + 1);
  for (const char* text = line->start; is_valid && text < line->end;
       text += TRX_INTEGER_WIDTH + 1) {
    is_valid = trx_parse_integer(text, line->end, words++) == text + TRX_INTEGER_WIDTH;
  }
  return is_valid;
}

bool trx_format_record(char* out, const trx_layout* layout, int columns, const int32_t* indices,
                       const void* values) {
  const bool fits = format_indices(out, columns, indices, layout->indices);
  out += layout->indices * (columns + 1);
  if (has_words(layout)) {
    for (int32_t i = 0; i < layout->values; i++, out += TRX_INTEGER_WIDTH + 1) {
      trx_format_integer(out, TRX_INTEGER_WIDTH, ((const int64_t*)values)[i]);
      out[TRX_INTEGER_WIDTH] = ' ';
    }
  } else {
    trx_format_float(out, *(const double*)values);
    out += TRX_FLOAT_WIDTH;
  }
  *out = '\n';
  return fits;
}

bool trx_parse_record(const trx_line* line, const trx_layout* layout, int32_t* indices,
                      void* values) {
  if (has_words(layout) && parse_aligned_words(line, values, layout->values)) return true;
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
      trx_format_record(again, layout, columns_for_bytes[bytes], indices, values) &&
      memcmp(again, line->start, length) == 0) {
    *columns = columns_for_bytes[bytes];
  }
  free(values);
  return TREXIO_SUCCESS;
}
