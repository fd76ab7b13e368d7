/* Many lines of numbers that all have one form, to text and back. */
#ifndef TRX_FIXED_WIDTH_H
#define TRX_FIXED_WIDTH_H

#include "line_form.h"

/* The values are doubles or int64_t. False if an index needs more columns. */
bool trx_format_lines(char* out, trx_line_form form, int64_t count, const int32_t* indices,
                      const void* values);

/* False unless every line has its numbers, blanks and line feed in their columns. What has been
 * stored then means nothing. */
bool trx_parse_lines(const char* text, trx_line_form form, int64_t count, int32_t* indices,
                     void* values);

#endif
