/* The same random bits on every machine. */
#ifndef RANDOM_WORD_H
#define RANDOM_WORD_H

#include <stdint.h>

static inline uint64_t random_word(void) {
  static uint64_t state = 1;
  uint64_t word = state += UINT64_C(0x9e3779b97f4a7c15);
  word = (word ^ (word >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  word = (word ^ (word >> 27)) * UINT64_C(0x94d049bb133111eb);
  return word ^ (word >> 31);
}

#endif
