#include "nearest.h"

#include <stdbool.h>

#include "rounding.h"

/* Within the limits, no number below has more than 5,200 bits. */
#define MOST_WORDS 170

typedef struct {
  int size;
  uint32_t words[MOST_WORDS]; /* the lowest first; the highest is not 0 */
} natural;

static void multiply_add(natural* n, uint32_t factor, uint32_t addend) {
  uint64_t carry = addend;
  for (int i = 0; i < n->size; i++, carry >>= 32) {
    carry += (uint64_t)n->words[i] * factor;
    n->words[i] = (uint32_t)carry;
  }
  if (carry) n->words[n->size++] = (uint32_t)carry;
}

/* A negative exponent changes nothing. */
static void multiply_by_power(natural* n, uint32_t base, int exponent) {
  while (exponent > 0) {
    uint32_t factor = 1;
    for (; exponent > 0 && factor <= UINT32_MAX / base; exponent--) factor *= base;
    multiply_add(n, factor, 0);
  }
}

static int compare(const natural* a, const natural* b) {
  if (a->size != b->size) return a->size - b->size;
  for (int i = a->size - 1; i >= 0; i--) {
    if (a->words[i] != b->words[i]) return a->words[i] < b->words[i] ? -1 : 1;
  }
  return 0;
}

/* Whether the number rounds to a double beyond that of `bits`. `left` is its digits, times 5^power
 * if the power is positive. A tie goes to the even one. */
static bool is_beyond(natural left, int power, uint64_t bits) {
  const uint64_t hidden_bit = UINT64_C(1) << 52;
  const bool is_normal = bits >= hidden_bit;
  const uint64_t mantissa = bits % hidden_bit + is_normal * hidden_bit, midpoint = 2 * mantissa + 1;
  const int exponent = (is_normal ? (int)(bits >> 52) : 1) - 1076;
  natural right = {midpoint >> 32 ? 2 : 1, {(uint32_t)midpoint, (uint32_t)(midpoint >> 32)}};
  multiply_by_power(&right, 5, -power);
  multiply_by_power(&right, 2, exponent - power);
  multiply_by_power(&left, 2, power - exponent);
  const int order = compare(&left, &right);
  return order > 0 || (order == 0 && bits % 2 == 1);
}

/* Doubles are in the order of their bits, so those are bisected. */
uint64_t trx_nearest_double(const char* digits, int count, int power) {
  natural number = {0};
  uint64_t low = 0, high = INFINITY_BITS;
  for (int i = 0; i < count; i++) multiply_add(&number, 10, (uint32_t)(digits[i] - '0'));
  multiply_by_power(&number, 5, power);
  while (low < high) {
    const uint64_t middle = low + (high - low) / 2;
    if (is_beyond(number, power, middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
