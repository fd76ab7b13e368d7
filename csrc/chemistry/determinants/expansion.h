/* A sum of determinants over its active orbitals, arranged by strings. A string is the set of
 * orbitals that the electrons of one spin occupy. */
#ifndef TRX_EXPANSION_H
#define TRX_EXPANSION_H

#include "support/error.h"

/* One determinant of a string: the string of the other spin, and the normalized coefficient. */
typedef struct {
  double coefficient;
  int32_t string;
} trx_partner;

/* The distinct strings of one spin. */
typedef struct {
  int32_t count, electrons, words;
  uint64_t* bits;     /* (string, word) */
  uint16_t* orbitals; /* (string, electron), rising */
  uint64_t* hashes;   /* the sum of the marks of a string's orbitals */
  int64_t* starts;    /* string s has the partners from starts[s] to starts[s + 1] - 1 */
  trx_partner* partners;
} trx_strings;

typedef struct trx_expansion {
  int32_t orbitals;
  uint64_t* marks; /* a random number for each orbital */
  trx_strings spins[2];
  double norm;
  int64_t leader;
} trx_expansion;

/* What `places` has for a bit that stands for no active orbital. */
enum { TRX_FROZEN = -1, TRX_FORBIDDEN = -2 };

/* `list` has the axes (determinant, spin, word). `places`, with the axes (spin, bit), gives the
 * active orbital of each bit, and must rise. `electrons` are the active ones of each spin.
 * Determinants that repeat are added up. */
trx_rc trx_expansion_new(const bitfield_t* list, const double* coefficients, int64_t count,
                         int32_t words, const int32_t* places, int32_t orbitals,
                         const int32_t* electrons, trx_expansion** result);
void trx_expansion_free(trx_expansion* expansion);

/* The root of <Psi|Psi>, by which the coefficients were divided. */
double trx_expansion_norm(const trx_expansion* expansion);

/* The first place in the list of the determinant with the largest weight. */
int64_t trx_expansion_leader(const trx_expansion* expansion);

static inline const uint16_t* trx_orbitals_of(const trx_strings* strings, int64_t string) {
  return strings->orbitals + string * strings->electrons;
}

/* Each bit of the result depends on all that were given. */
static inline uint64_t trx_scrambled(uint64_t bits) {
  bits = (bits ^ (bits >> 32)) * UINT64_C(0x9E3779B97F4A7C15);
  bits = (bits ^ (bits >> 29)) * UINT64_C(0xD6E8FEB86659FD93);
  return bits ^ (bits >> 32);
}

/* The size of a hash table that this many entries fill to a half at most: a power of two. */
static inline int64_t trx_slots_for(int64_t entries) {
  int64_t slots = 16;
  while (slots < 2 * entries) slots *= 2;
  return slots;
}

#endif
