/* Values on a grid as the lines of a cube file. */
#ifndef TRX_CUBE_TEXT_H
#define TRX_CUBE_TEXT_H

#include <stdint.h>

/* Writes each value as " %12.5E", six to a line, and ends a line after every `run` values. `text`
 * has room for 14 bytes a value. Gives the length, or -1 if a value is not finite or too large for
 * an exponent of two digits. One that is too small for that becomes 0. */
int64_t trx_cube_text(const double* values, int64_t count, int64_t run, char* text);

#endif
