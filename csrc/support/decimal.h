/* Numbers to text and back: the same bytes and bits as libc gives, faster, and in any locale. */
#ifndef TRX_DECIMAL_H
#define TRX_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

#define TRX_FLOAT_WIDTH 24
#define TRX_INTEGER_WIDTH 20 /* enough for any int64_t */

/* As "%24.16e", without a terminator. */
void trx_format_float(char* out, double value);

/* Right-aligned in exactly `width` columns; false if it needs more. */
bool trx_format_integer(char* out, int width, int64_t value);

/* Each skips blanks and reads a number that ends at a blank or at `end`. It returns where the
 * number ended, or NULL. Floats may have Fortran's exponents: 1.0D+02 and 1.0-100. */
const char* trx_parse_float(const char* text, const char* end, double* value);
const char* trx_parse_integer(const char* text, const char* end, int64_t* value);

static inline bool trx_is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

static inline const char* trx_skip_blanks(const char* text, const char* end) {
  while (text < end && trx_is_blank(*text)) text++;
  return text;
}

#endif
