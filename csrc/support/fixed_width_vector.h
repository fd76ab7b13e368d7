/* Lines of one form with AVX2 or NEON. Each loop stops at a line that is out of the
 * ordinary, and returns how many it has done. One more line must follow those that it is given. */
#ifndef TRX_FIXED_WIDTH_VECTOR_H
#define TRX_FIXED_WIDTH_VECTOR_H

#include "line_form.h"
#include "vectors.h"

#ifdef TRX_HAVE_VECTORS
/* The first overwrites some of the columns of the float. */
int64_t trx_vector_format_indices(char* out, trx_line_form form, int64_t count,
                                  const int32_t* indices);
int64_t trx_vector_parse_indices(const char* text, trx_line_form form, int64_t count,
                                 int32_t* indices);

/* These start at the first float, and take in the line feeds. */
int64_t trx_vector_format_floats(char* out, int64_t width, int64_t count, const double* values);
int64_t trx_vector_parse_floats(const char* text, int64_t width, int64_t count, double* values);

int64_t trx_vector_format_words(char* out, trx_line_form form, int64_t count, const int64_t* words);
int64_t trx_vector_parse_words(const char* text, trx_line_form form, int64_t count, int64_t* words);
#endif

#endif
