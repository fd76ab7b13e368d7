/* Rounds a decimal number by exact comparisons. It is slow, and stands in for MinGW's strtod, which
 * misses the nearest double just below some powers of two. */
#ifndef TRX_NEAREST_H
#define TRX_NEAREST_H

#include <stdint.h>

/* The bits of the double nearest to digits * 10^power, or of infinity. There are at most 800
 * digits, and the power lies between -1200 and 400. */
uint64_t trx_nearest_double(const char* digits, int count, int power);

#endif
