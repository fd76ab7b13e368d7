#include "decimal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nearest.h"
#include "rounding.h"
#include "words.h"

#define QUIET_NAN_BITS (UINT64_C(0xfff) << 51)
#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

#ifdef _WIN32
#define TRUSTS_STRTOD false
#else
#define TRUSTS_STRTOD true
#endif

/* A digit in each byte. Splits into halves, pairs and digits, with the parts side by side. */
static inline uint64_t split_eight(uint64_t number) {
  uint64_t parts = number / 10000 | number % 10000 << 32;
  uint64_t upper = (parts * 10486 >> 20) & UINT64_C(0x0000007f0000007f);
  parts = upper | (parts - 100 * upper) << 16;
  upper = (parts * 103 >> 10) & UINT64_C(0x000f000f000f000f);
  return upper | (parts - 10 * upper) << 8;
}

static inline uint64_t join_eight(uint64_t digits) {
  digits = (digits * 10 + (digits >> 8)) & UINT64_C(0x00ff00ff00ff00ff);
  digits = (digits * 100 + (digits >> 16)) & UINT64_C(0x0000ffff0000ffff);
  return (uint32_t)(digits * 10000 + (digits >> 32));
}

static inline void format_eight(char* out, uint64_t number) {
  trx_store_word(out, split_eight(number) + EACH_BYTE('0'));
}

static inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* Signs and lengths come in no order that a processor could predict, so from here on they are
 * computed and not branched on. */
static inline int zero_bytes(uint64_t digits) {
  return trailing_zeros(digits | SIGN_BIT) / 8 + (digits == 0);
}

static inline int format_twenty(char* out, int64_t value) {
  static const char bases[] = "                    00000000000000000000";
  const uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
  const uint64_t first = split_eight(size / TEN_TO_16),
                 second = split_eight(size / TEN_TO_8 % TEN_TO_8),
                 third = split_eight(size % TEN_TO_8);
  const int zeros =
      zero_bytes(first) - 4 +
      (first == 0) * (zero_bytes(second) + (second == 0) * (zero_bytes(third) - (third == 0)));
  const char* base = bases + TRX_INTEGER_WIDTH - zeros;
  trx_store_word(out, (first >> 32) + trx_load_word(base));
  trx_store_word(out + 4, second + trx_load_word(base + 4));
  trx_store_word(out + 12, third + trx_load_word(base + 12));
  out[zeros - 1] = (char)(' ' + (value < 0) * ('-' - ' '));
  return TRX_INTEGER_WIDTH - zeros + (value < 0);
}

bool trx_format_integer(char* out, int width, int64_t value) {
  char text[TRX_INTEGER_WIDTH];
  if (width == TRX_INTEGER_WIDTH) return format_twenty(out, value) > 0;
  const int length = format_twenty(text, value);
  memcpy(out, text + TRX_INTEGER_WIDTH - width, (size_t)width);
  return length <= width;
}

/* Takes only the digits from libc, since the point between them depends on the locale. */
static uint64_t round_with_libc(double value, int* exponent) {
  char text[64];
  uint64_t digits = 0;
  snprintf(text, sizeof text, "%.16e", value);
  const char* mark = strrchr(text, 'e');
  for (const char* c = text; c < mark; c++) {
    if (is_digit(*c)) digits = 10 * digits + (uint64_t)(*c - '0');
  }
  *exponent = atoi(mark + 1);
  return digits;
}

void trx_format_float(char* out, double value) {
  uint64_t bits, digits;
  int exponent;
  memcpy(&bits, &value, sizeof bits);
  const char sign = bits & SIGN_BIT ? '-' : ' ';
  bits &= ~SIGN_BIT;
  if (bits >= INFINITY_BITS) {
    memset(out, ' ', TRX_FLOAT_WIDTH);
    out[20] = sign;
    memcpy(out + 21, bits == INFINITY_BITS ? "inf" : "nan", 3);
    return;
  }
  if (!round_to_17(bits, &digits, &exponent)) digits = round_with_libc(value, &exponent);
  const unsigned size = (unsigned)abs(exponent);
  char* start = out + (size < 100);
  out[0] = ' ';
  out[21] = (char)('0' + size / 100);
  out[22] = (char)('0' + size / 10 % 10);
  out[23] = (char)('0' + size % 10);
  start[0] = sign;
  start[1] = (char)('0' + digits / TEN_TO_16);
  start[2] = '.';
  format_eight(start + 3, digits / TEN_TO_8 % TEN_TO_8);
  format_eight(start + 11, digits % TEN_TO_8);
  start[19] = 'e';
  start[20] = exponent < 0 ? '-' : '+';
}

/* Sets the top bit of the first byte that is no digit, and perhaps of later ones. */
static inline uint64_t non_digits(uint64_t word) {
  return ((word + EACH_BYTE(0x7f - '9')) | (word - EACH_BYTE('0'))) & EACH_BYTE(0x80);
}

/* The number wraps around after 19 digits, which the caller sees from their count. */
static inline const char* parse_digits(const char* text, const char* end, uint64_t* number) {
  static const uint32_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000};
  uint64_t sum = *number;
  while (end - text >= 8) {
    const uint64_t word = trx_load_word(text), digits = word - EACH_BYTE('0');
    const uint64_t others = non_digits(word);
    if (others) {
      const int count = trailing_zeros(others) / 8;
      *number = sum * powers[count] + join_eight(digits << (63 - 8 * count) << 1);
      return text + count;
    }
    sum = sum * TEN_TO_8 + join_eight(digits);
    text += 8;
  }
  for (; text < end && is_digit(*text); text++) sum = 10 * sum + (uint64_t)(*text - '0');
  *number = sum;
  return text;
}

static inline const char* parse_sign(const char* text, const char* end, bool* is_negative) {
  const char first = text < end ? *text : '\0';
  *is_negative = first == '-';
  return text + ((first == '-') | (first == '+'));
}

static inline const char* skip_blanks(const char* text, const char* end) {
  for (; end - text >= 8; text += 8) {
    const uint64_t others = trx_load_word(text) ^ EACH_BYTE(' ');
    if (others) return trx_skip_blanks(text + trailing_zeros(others) / 8, end);
  }
  return trx_skip_blanks(text, end);
}

static inline const char* if_whole(const char* text, const char* end) {
  return text == end || trx_is_blank(*text) ? text : NULL;
}

const char* trx_parse_integer(const char* text, const char* end, int64_t* value) {
  bool is_negative;
  uint64_t size = 0;
  const char* first = parse_sign(skip_blanks(text, end), end, &is_negative);
  text = parse_digits(first, end, &size);
  if (text == first) return NULL;
  while (text - first > 19 && *first == '0') first++;
  if (text - first > 19 || size > (uint64_t)INT64_MAX + is_negative) return NULL;
  *value = (int64_t)(is_negative ? 0 - size : size);
  return if_whole(text, end);
}

/* Gives libc the digits without their point. Past 768 of them, all that matters is whether any
 * is not 0. */
static uint64_t parse_with_libc(const char* text, const char* end, int64_t power) {
  enum { DECISIVE_DIGITS = 768 };
  char plain[DECISIVE_DIGITS + 32];
  int count = 0;
  uint64_t bits;
  for (; text < end; text++) {
    if (!is_digit(*text) || (count == 0 && *text == '0')) continue;
    if (count <= DECISIVE_DIGITS) {
      plain[count++] = *text;
    } else {
      if (*text != '0') plain[DECISIVE_DIGITS] = '1';
      power++;
    }
  }
  if (count == 0 || power + count < -330) return 0;
  if (power + count > 309) return INFINITY_BITS;
  if (!TRUSTS_STRTOD) return trx_nearest_double(plain, count, (int)power);
  snprintf(plain + count, sizeof plain - (size_t)count, "e%d", (int)power);
  const double value = strtod(plain, NULL);
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static const char* parse_word(const char* text, const char* end, const char* word) {
  while (*word && text < end && (*text | 0x20) == *word) text++, word++;
  return *word ? NULL : text;
}

static const char* parse_special(const char* text, const char* end, uint64_t* bits) {
  const char* after = parse_word(text, end, "nan");
  *bits = after ? QUIET_NAN_BITS : INFINITY_BITS;
  if (!after) after = parse_word(text, end, "infinity");
  return after ? after : parse_word(text, end, "inf");
}

static inline const char* parse_exponent(const char* text, const char* end, int64_t* power) {
  bool is_negative;
  int64_t size = 0;
  if (if_whole(text, end)) return text;
  const bool has_letter = (*text | 0x20) == 'e' || (*text | 0x20) == 'd';
  const char* first = parse_sign(text + has_letter, end, &is_negative);
  for (text = first; text < end && is_digit(*text); text++) {
    if (size < INT32_MAX) size = 10 * size + (*text - '0');
  }
  *power += is_negative ? -size : size;
  /* Fortran leaves the letter out only to make room for a third digit. */
  return (has_letter ? text > first : text - first == 3) ? text : NULL;
}

static inline const char* parse_magnitude(const char* first, const char* end, uint64_t* bits) {
  uint64_t digits = 0;
  const char* point = parse_digits(first, end, &digits);
  const bool has_point = point < end && *point == '.';
  const char* last = has_point ? parse_digits(point + 1, end, &digits) : point;
  const int64_t count = last - first - has_point;
  int64_t power = has_point ? point + 1 - last : 0;
  if (count == 0) return parse_special(first, end, bits);
  const char* after = parse_exponent(last, end, &power);
  if (after && (count > 19 || !round_to_double(digits, power, bits)))
    *bits = parse_with_libc(first, last, power);
  return after;
}

/* Nearly every float that we read is a "%24.16e" with two digits of exponent, whose parts need no
 * searching. False for any other text of that width. */
static inline bool parse_usual_float(const char* text, uint64_t* bits) {
  const uint64_t upper = trx_load_word(text + 4), lower = trx_load_word(text + 12);
  const bool is_negative = text[1] == '-', is_small = text[21] == '-';
  const bool has_signs = (is_negative | (text[1] == ' ')) & (is_small | (text[21] == '+'));
  if (text[0] != ' ' || !has_signs || text[3] != '.' || text[20] != 'e' || !is_digit(text[2]) ||
      !is_digit(text[22]) || !is_digit(text[23]) || (non_digits(upper) | non_digits(lower)))
    return false;
  const uint64_t digits = (uint64_t)(text[2] - '0') * TEN_TO_16 +
                          join_eight(upper - EACH_BYTE('0')) * TEN_TO_8 +
                          join_eight(lower - EACH_BYTE('0'));
  const int exponent = (1 - 2 * is_small) * (10 * (text[22] - '0') + text[23] - '0');
  if (!round_to_usual_double(digits, exponent - 16, bits)) return false;
  *bits |= (uint64_t)is_negative << 63;
  return true;
}

const char* trx_parse_float(const char* text, const char* end, double* value) {
  bool is_negative;
  uint64_t bits;
  if (end - text == TRX_FLOAT_WIDTH && parse_usual_float(text, &bits)) {
    text = end;
  } else {
    text = parse_magnitude(parse_sign(skip_blanks(text, end), end, &is_negative), end, &bits);
    if (!text) return NULL;
    bits |= (uint64_t)is_negative << 63;
  }
  memcpy(value, &bits, sizeof bits);
  return if_whole(text, end);
}
