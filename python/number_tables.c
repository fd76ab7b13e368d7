#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/decimal.h"
/* number_tables.h has no includes of its own, because cffi reads it too. */
#include "number_tables.h"

#define ALL_DIGITS 16 /* those after the point in trx_format_float */

/* `rest` is the digits to be dropped, and `last` the one before them. They are themselves rounded,
 * so if they are exactly one half, only libc can tell on which side the value lies. */
static bool rounds_up(double value, int digits, char last, const char* rest) {
  if (*rest != '5') return *rest > '5';
  if (memcmp(rest + 1, "0000000000000000", (size_t)(ALL_DIGITS - digits - 1)) != 0) return true;
  char text[64];
  snprintf(text, sizeof text, "%.*e", digits, value);
  return strrchr(text, 'e')[-1] != last;
}

/* Adds one to the last place of "d.ddd". True if that made it 10, which is then written as 1. */
static bool carry(char* first, char* last) {
  for (; last >= first; last--) {
    if (*last == '.') continue;
    if (++*last <= '9') return false;
    *last = '0';
  }
  *first = '1';
  return true;
}

static char* print_exponent(char* out, char letter, int exponent) {
  const int size = abs(exponent);
  *out++ = letter;
  *out++ = exponent < 0 ? '-' : '+';
  if (size >= 100) *out++ = (char)('0' + size / 100);
  *out++ = (char)('0' + size / 10 % 10);
  *out++ = (char)('0' + size % 10);
  return out;
}

/* Of a finite value. */
static char* print_float(char* out, const struct table_column* column, double value) {
  if (column->width == TRX_FLOAT_WIDTH && column->digits == ALL_DIGITS &&
      column->conversion == 'e') {
    trx_format_float(out, value);
    return out + TRX_FLOAT_WIDTH;
  }
  char full[TRX_FLOAT_WIDTH]; /* " -d.dddddddddddddddde+dd" or "-d.dddddddddddddddde+ddd" */
  trx_format_float(full, value);
  const bool is_long = full[19] == 'e';
  char* const first = full + 2 - is_long;
  int exponent = (is_long ? 100 * (full[21] - '0') : 0) + 10 * (full[22] - '0') + (full[23] - '0');
  if (full[21 - is_long] == '-') exponent = -exponent;

  const int digits = column->digits;
  char* const last = digits ? first + 1 + digits : first;
  if (digits < ALL_DIGITS && rounds_up(value, digits, *last, first + 2 + digits))
    exponent += carry(first, last);

  const char* const start = first - (first[-1] == '-');
  const int length = (int)(last + 1 - start);
  const int blanks = column->width - length - (abs(exponent) >= 100 ? 5 : 4);
  for (int i = 0; i < blanks; i++) *out++ = ' ';
  memcpy(out, start, (size_t)length);
  return print_exponent(out + length, column->conversion, exponent);
}

/* Most are indices of a few digits, for which the codec's twenty columns are the slower way. */
static char* print_integer(char* out, int width, int64_t value) {
  uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
  int length = 1 + (value < 0);
  for (uint64_t rest = size; rest >= 10; rest /= 10) length++;
  memset(out, ' ', TRX_FLOAT_WIDTH);
  if (width > TRX_FLOAT_WIDTH) memset(out, ' ', (size_t)width);
  char* const end = out + (length > width ? length : width);
  char* next = end;
  do {
    *--next = (char)('0' + size % 10);
  } while (size /= 10);
  if (value < 0) next[-1] = '-';
  return end;
}

int64_t table_print(const struct table_column* columns, int32_t column_count, int64_t count,
                    int64_t per_line, int64_t run, char* text) {
  char* out = text;
  int64_t in_line = 0, in_run = 0;
  for (int64_t record = 0; record < count; record++) {
    for (const struct table_column* column = columns; column < columns + column_count; column++) {
      for (int32_t i = 0; i < column->before_length; i++) *out++ = column->before[i];
      if (column->conversion == 'd') {
        out = print_integer(out, column->width, ((const int64_t*)column->values)[record]);
      } else {
        out = print_float(out, column, ((const double*)column->values)[record]);
      }
    }
    if (++in_run == run) in_run = 0;
    if (++in_line == per_line || in_run == 0 || record == count - 1) {
      *out++ = '\n';
      in_line = 0;
    }
  }
  return out - text;
}

/* Returns where the record ends, or NULL. */
static const char* parse_record(const char* text, const char* end, int32_t float_count,
                                double* floats, int32_t integer_count, int32_t* integers) {
  for (int32_t i = 0; i < float_count; i++) {
    if (!(text = trx_parse_float(text, end, floats + i)) || !isfinite(floats[i])) return NULL;
  }
  for (int32_t i = 0; i < integer_count; i++) {
    int64_t value;
    if (!(text = trx_parse_integer(text, end, &value))) return NULL;
    if (value < INT32_MIN || value > INT32_MAX) return NULL;
    integers[i] = (int32_t)value;
  }
  return trx_skip_blanks(text, end);
}

static bool is_among(char c, const char* marks) {
  while (*marks && *marks != c) marks++;
  return *marks;
}

bool table_parse(const char* text, int64_t size, const struct table_layout* layout, int64_t room,
                 double* floats, int32_t* integers, int64_t* count, int64_t* lines) {
  const char* const last = text + size;
  const bool is_free = layout->floats + layout->integers == 0;
  const int32_t float_count = is_free ? 1 : layout->floats;
  *count = *lines = 0;
  for (const char* end; text < last && *count < room; text = end + (end < last), ++*lines) {
    if (!(end = memchr(text, '\n', (size_t)(last - text)))) end = last;
    text = trx_skip_blanks(text, end);
    if (text == end || is_among(*text, layout->comment_marks)) continue;
    int64_t record = *count;
    do {
      text = parse_record(text, end, float_count, floats + record * float_count, layout->integers,
                          integers + record * layout->integers);
      record++;
    } while (is_free && text && text < end && record < room);
    if (text != end) return false;
    *count = record;
  }
  return true;
}

/* What Python's str.split takes for white space among the ASCII characters. */
static bool is_space(unsigned char c) { return (c >= 9 && c <= 13) || (c >= 28 && c <= 32); }

int64_t table_squeeze(const char* text, int64_t size, char* out, int64_t* lines, int64_t* ends,
                      int64_t* rows) {
  const unsigned char* next = (const unsigned char*)text;
  const unsigned char* const last = next + size;
  int64_t length = 0, continuations = 0, line = 0, row_start = 0;
  *rows = 0;
  for (;; next++) {
    const int64_t word_start = length;
    for (; next < last && (*next > ' ' || !is_space(*next)); next++) {
      continuations += (*next & 0xc0) == 0x80;
      out[length++] = (char)*next;
    }
    if (length > word_start) out[length++] = ' ';
    if (next < last && *next != '\n') continue;
    if (length > row_start) {
      out[length - 1] = '\n';
      lines[*rows] = line;
      ends[(*rows)++] = length - continuations;
      row_start = length;
    }
    if (next == last) return length;
    line++;
  }
}
