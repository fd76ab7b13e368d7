#include "cube_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/decimal.h"

#define WIDTH 13
#define VALUES_PER_LINE 6

/* Rounds " -d.dddddddddddddddde+dd", from its sign on, to " -d.dddddE+dd". */
static void format_value(char* out, double value) {
  char full[TRX_FLOAT_WIDTH];
  trx_format_float(full, fabs(value) < 1e-99 ? 0 : value);
  int exponent = 10 * (full[22] - '0') + (full[23] - '0');
  if (full[21] == '-') exponent = -exponent;
  int digits = full[2] - '0';
  for (int i = 4; i < 9; i++) digits = 10 * digits + (full[i] - '0');
  digits += full[9] >= '5' ? 1 : 0;
  if (digits == 1000000) {
    digits /= 10;
    exponent++;
  }
  memcpy(out, "  0.00000E+00", WIDTH);
  out[1] = full[1];
  for (int i = 8; i > 3; i--, digits /= 10) out[i] = (char)('0' + digits % 10);
  out[2] = (char)('0' + digits);
  if (exponent < 0) out[10] = '-';
  out[11] = (char)('0' + abs(exponent) / 10);
  out[12] = (char)('0' + abs(exponent) % 10);
}

int64_t trx_cube_text(const double* values, int64_t count, int64_t run, char* text) {
  char* next = text;
  int64_t in_run = 0;
  for (int64_t i = 0; i < count; i++) {
    if (!isless(fabs(values[i]), 9e99)) return -1;
    format_value(next, values[i]);
    next += WIDTH;
    if (++in_run == run) in_run = 0;
    if (in_run % VALUES_PER_LINE == 0) *next++ = '\n';
  }
  return next - text;
}
