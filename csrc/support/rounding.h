/* Between the bits of a double and its decimal digits, for decimal.c and the vector loops.
 * Both directions multiply by a 128-bit power of ten. That decides the rounding unless the result
 * lies within the error of a tie; then they give false, and libc has to do the work. */
#ifndef TRX_ROUNDING_H
#define TRX_ROUNDING_H

#include <stdbool.h>
#include <stdint.h>

#include "tables.h"

#define SIGN_BIT (UINT64_C(1) << 63)
#define INFINITY_BITS (UINT64_C(0x7ff) << 52)
#define TEN_TO_8 UINT64_C(100000000)
#define TEN_TO_16 (TEN_TO_8 * TEN_TO_8)

/* The leading 128 bits of each power of ten from TRX_LOWEST_POWER on, high word first. */
extern const uint64_t trx_powers_of_ten[][2];

typedef struct {
  uint64_t high, low;
} wide;

#if defined(__SIZEOF_INT128__) && !defined(TRX_PORTABLE)
static inline wide multiply(uint64_t a, uint64_t b) {
  __extension__ const unsigned __int128 product = (unsigned __int128)a * b;
  return (wide){(uint64_t)(product >> 64), (uint64_t)product};
}

static inline int leading_zeros(uint64_t word) { return __builtin_clzll(word); }

static inline int trailing_zeros(uint64_t word) { return __builtin_ctzll(word); }
#else
static inline wide multiply(uint64_t a, uint64_t b) {
  const uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
  const uint64_t middle = a1 * b0 + (a0 * b0 >> 32), other = a0 * b1 + (uint32_t)middle;
  return (wide){a1 * b1 + (middle >> 32) + (other >> 32), a * b};
}

static inline int leading_zeros(uint64_t word) {
  int zeros = 0;
  for (; !(word & SIGN_BIT); word <<= 1) zeros++;
  return zeros;
}

static inline int trailing_zeros(uint64_t word) { return 63 - leading_zeros(word & (0 - word)); }
#endif

/* The leading 128 bits of digits * 10^power, too low by less than 2 in the last place. */
static inline wide scale(uint64_t digits, int power) {
  const uint64_t* ten = trx_powers_of_ten[power - TRX_LOWEST_POWER];
  wide product = multiply(digits, ten[0]);
  const uint64_t rest = multiply(digits, ten[1]).high;
  product.low += rest;
  product.high += product.low < rest;
  return product;
}

/* Floors of logarithms, exact over the range of doubles. The offsets keep the shifts positive. */
static inline int log2_of_power_of_ten(int n) { return ((n * 217706 + (2048 << 16)) >> 16) - 2048; }

static inline int log10_of_power_of_two(int n) { return ((n * 78913 + (512 << 18)) >> 18) - 512; }

/* The exponent of the first digit, but for a number that rounds up to a power of ten. */
static inline int decimal_exponent(uint64_t mantissa, int top_bit) {
  const int next = log10_of_power_of_two(top_bit) + 1;
  const bool reaches_next = (log2_of_power_of_ten(next) == top_bit) &
                            (mantissa > trx_powers_of_ten[next - TRX_LOWEST_POWER][0]);
  return next - 1 + reaches_next;
}

/* The 17 leading digits of a finite magnitude, and the exponent of the first. */
static inline bool round_to_17(uint64_t bits, uint64_t* digits, int* exponent) {
  uint64_t mantissa = bits << 11 | SIGN_BIT;
  int top_bit = (int)(bits >> 52) - 1023;
  if (top_bit == -1023) {
    *digits = 0;
    *exponent = 0;
    if (bits == 0) return true;
    mantissa = bits << leading_zeros(bits);
    top_bit = -1011 - leading_zeros(bits);
  }
  for (*exponent = decimal_exponent(mantissa, top_bit);; ++*exponent) {
    const int power = 16 - *exponent;
    const wide product = scale(mantissa, power);
    const int shift = 62 - top_bit - log2_of_power_of_ten(power);
    const uint64_t fraction = product.high << (64 - shift) | product.low >> shift;
    if (fraction - (SIGN_BIT - 2) <= 2) return false;
    *digits = (product.high >> shift) + (fraction >> 63);
    if (*digits < 10 * TEN_TO_16) return true;
  }
}

/* The bits of the double nearest to digits * 10^power; false if that is too close to call. */
static inline bool round_to_double(uint64_t digits, int64_t power, uint64_t* bits) {
  *bits = 0;
  if (digits == 0) return true;
  if (power < TRX_LOWEST_POWER || power > TRX_HIGHEST_POWER) return false;
  const int zeros = leading_zeros(digits);
  const wide product = scale(digits << zeros, (int)power);
  const int carry = (int)(product.high >> 63);
  const int top_bit = log2_of_power_of_ten((int)power) + 63 - zeros + carry;
  const int exponent = top_bit < -1022 ? -1022 : top_bit;
  const int dropped = 10 + carry + exponent - top_bit;
  if (dropped > 63 || exponent > 1023) return false;
  const uint64_t half = UINT64_C(1) << (dropped - 1), rest = product.high & (2 * half - 1);
  if ((rest == half && product.low == 0) || (rest == half - 1 && product.low >= UINT64_MAX - 2))
    return false;
  *bits = ((uint64_t)(exponent + 1022) << 52) + (product.high >> dropped) + (rest >= half);
  return true;
}

/* The same for a power between -280 and 280, where every result is a normal number. It takes only
 * 64 bits of the power, which is enough for the digits of a double: they lie far from any tie. */
static inline bool round_to_usual_double(uint64_t digits, int power, uint64_t* bits) {
  *bits = 0;
  if (digits == 0) return true;
  const int zeros = leading_zeros(digits);
  const uint64_t product =
      multiply(digits << zeros, trx_powers_of_ten[power - TRX_LOWEST_POWER][0]).high;
  const int carry = (int)(product >> 63);
  const int top_bit = log2_of_power_of_ten(power) + 63 - zeros + carry;
  /* This has 10 bits to drop, and is too low by less than 2. */
  const uint64_t halfway_up = (product >> carry) + 512;
  *bits = ((uint64_t)(top_bit + 1022) << 52) + (halfway_up >> 10);
  return ((halfway_up + 1) & 1023) > 1;
}

#endif
