#include "fixed_width.h"

#include "fixed_width_vector.h"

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

static bool parse_aligned_integer(const char* text, int columns, int64_t* value) {
  return trx_parse_integer(text, text + columns, value) == text + columns && text[columns] == ' ';
}

static bool parse_indices(const char* text, int columns, int32_t* indices, int32_t count) {
  if (columns == 3 && parse_short_indices(text, 3, indices, count)) return true;
  if (columns == 5 && parse_short_indices(text, 5, indices, count)) return true;
  for (int32_t i = 0; i < count; i++, text += columns + 1) {
    int64_t index;
    if (!parse_aligned_integer(text, columns, &index) || index != (int32_t)index) return false;
    indices[i] = (int32_t)index;
  }
  return true;
}

/* In each loop below the vector part runs up to a line that it cannot do, and the portable code
 * does that one. The last is always left to it, since a vector reaches past the end of a line. */

static bool format_index_columns(char* out, trx_line_form form, int64_t count,
                                 const int32_t* indices) {
  const int64_t width = trx_form_width(form);
  for (int64_t i = 0; i < count; i++) {
    i += VECTOR_PART(trx_vector_format_indices(out + i * width, form, count - 1 - i,
                                               indices + i * form.indices));
    if (!format_indices(out + i * width, form.columns, indices + i * form.indices, form.indices))
      return false;
  }
  return true;
}

static bool parse_index_columns(const char* text, trx_line_form form, int64_t count,
                                int32_t* indices) {
  const int64_t width = trx_form_width(form);
  for (int64_t i = 0; i < count; i++) {
    i += VECTOR_PART(trx_vector_parse_indices(text + i * width, form, count - 1 - i,
                                              indices + i * form.indices));
    if (!parse_indices(text + i * width, form.columns, indices + i * form.indices, form.indices))
      return false;
  }
  return true;
}

static void format_float_column(char* out, int64_t width, int64_t count, const double* values) {
  for (int64_t i = 0; i < count; i++) {
    i += VECTOR_PART(trx_vector_format_floats(out + i * width, width, count - 1 - i, values + i));
    trx_format_float(out + i * width, values[i]);
    out[i * width + TRX_FLOAT_WIDTH] = '\n';
  }
}

static bool parse_float_column(const char* text, int64_t width, int64_t count, double* values) {
  for (int64_t i = 0; i < count; i++) {
    i += VECTOR_PART(trx_vector_parse_floats(text + i * width, width, count - 1 - i, values + i));
    const char *start = text + i * width, *end = start + TRX_FLOAT_WIDTH;
    if (trx_parse_float(start, end, values + i) != end || *end != '\n') return false;
  }
  return true;
}

static void format_word_lines(char* out, trx_line_form form, int64_t count, const int64_t* words) {
  const int64_t width = trx_form_width(form);
  for (int64_t i = VECTOR_PART(trx_vector_format_words(out, form, count - 1, words)); i < count;
       i++) {
    char* place = out + i * width;
    for (int32_t k = 0; k < form.words; k++, place += TRX_INTEGER_WIDTH + 1) {
      trx_format_integer(place, TRX_INTEGER_WIDTH, words[i * form.words + k]);
      place[TRX_INTEGER_WIDTH] = ' ';
    }
    *place = '\n';
  }
}

static bool parse_word_lines(const char* text, trx_line_form form, int64_t count, int64_t* words) {
  const int64_t width = trx_form_width(form);
  for (int64_t i = 0; i < count; i++) {
    i += VECTOR_PART(
        trx_vector_parse_words(text + i * width, form, count - 1 - i, words + i * form.words));
    const char* place = text + i * width;
    for (int32_t k = 0; k < form.words; k++, place += TRX_INTEGER_WIDTH + 1) {
      if (!parse_aligned_integer(place, TRX_INTEGER_WIDTH, words + i * form.words + k))
        return false;
    }
    if (*place != '\n') return false;
  }
  return true;
}

bool trx_format_lines(char* out, trx_line_form form, int64_t count, const int32_t* indices,
                      const void* values) {
  const int64_t width = trx_form_width(form);
  if (form.words > 0) {
    format_word_lines(out, form, count, values);
    return true;
  }
  /* The indices come first, because their vectors spill into the columns of the float. */
  if (form.indices > 0 && !format_index_columns(out, form, count, indices)) return false;
  format_float_column(out + width - TRX_FLOAT_WIDTH - 1, width, count, values);
  return true;
}

bool trx_parse_lines(const char* text, trx_line_form form, int64_t count, int32_t* indices,
                     void* values) {
  const int64_t width = trx_form_width(form);
  if (form.words > 0) return parse_word_lines(text, form, count, values);
  if (form.indices > 0 && !parse_index_columns(text, form, count, indices)) return false;
  return parse_float_column(text + width - TRX_FLOAT_WIDTH - 1, width, count, values);
}
