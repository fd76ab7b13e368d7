/* The columns of a line of numbers. */
#ifndef TRX_LINE_FORM_H
#define TRX_LINE_FORM_H

#include "decimal.h"

/* A line is either some indices and a float, or some 64-bit words. Indices and words are
 * right-aligned, each with a blank after it, and a line feed ends the line. */
typedef struct {
  int32_t indices;
  int columns; /* of an index */
  int32_t words;
} trx_line_form;

#define TRX_LONE_FLOAT ((trx_line_form){0, 0, 0})

static inline int64_t trx_form_width(trx_line_form form) {
  if (form.words > 0) return (int64_t)form.words * (TRX_INTEGER_WIDTH + 1) + 1;
  return form.indices * (form.columns + 1) + TRX_FLOAT_WIDTH + 1;
}

#endif
