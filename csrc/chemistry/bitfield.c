/* Determinants as bit fields and as lists of orbitals, and the signs between the orders. */
#include <string.h>

#include "support/error.h"
#include "support/loops.h"

static bool is_word_count(int32_t words) {
  return words > 0 && words <= INT32_MAX / TREXIO_NORB_PER_INT;
}

static trx_rc phase_of(int64_t swaps) { return swaps % 2 ? TREXIO_PHASE_CHANGE : TREXIO_SUCCESS; }

static int64_t bits_in(uint64_t word) { return trx_count_bits(&(bitfield_t){(bitfield_t)word}, 1); }

/* The word is not zero. */
static int32_t lowest_bit(uint64_t word) {
#ifdef __GNUC__
  return __builtin_ctzll(word);
#else
  return (int32_t)bits_in(~word & (word - 1));
#endif
}

/* How many occupied orbitals come after this one. */
static int64_t occupied_above(const bitfield_t* words, int32_t count, int32_t orbital) {
  const int32_t word = orbital / 64;
  return bits_in((uint64_t)words[word] >> (orbital % 64) >> 1) +
         trx_count_bits(words + word + 1, count - word - 1);
}

static int32_t list_orbitals(const bitfield_t* words, int32_t count, int32_t* list) {
  int32_t found = 0;
  for (int32_t word = 0; word < count; word++) {
    for (uint64_t rest = (uint64_t)words[word]; rest; rest &= rest - 1)
      list[found++] = 64 * word + lowest_bit(rest);
  }
  return found;
}

trexio_exit_code trexio_to_bitfield_list(const int32_t* orb_list, int32_t occupied_num,
                                         bitfield_t* bit_list, int32_t N_int) {
  int64_t swaps = 0;
  int32_t highest = -1;
  REQUIRE(orb_list || occupied_num == 0, 1);
  REQUIRE(occupied_num >= 0, 2);
  REQUIRE(bit_list, 3);
  REQUIRE(is_word_count(N_int), 4);
  memset(bit_list, 0, (size_t)N_int * sizeof *bit_list);
  for (int32_t i = 0; i < occupied_num; i++) {
    const int32_t orbital = orb_list[i];
    if (orbital < 0 || orbital / 64 >= N_int) {
      return trx_fail(TREXIO_INVALID_MO_INDEX,
                      "orbital %" PRId32 " (counted from 0) does not fit in %" PRId32 " words",
                      orbital, N_int);
    }
    const bitfield_t bit = (bitfield_t)(UINT64_C(1) << (orbital % 64));
    if (bit_list[orbital / 64] & bit)
      return trx_fail(TREXIO_INVALID_MO_INDEX,
                      "orbital %" PRId32 " (counted from 0) is listed twice", orbital);
    if (orbital > highest) highest = orbital;
    else swaps += occupied_above(bit_list, N_int, orbital);
    bit_list[orbital / 64] |= bit;
  }
  return phase_of(swaps);
}

trexio_exit_code trexio_to_orbital_list(int32_t N_int, const bitfield_t* d1, int32_t* list,
                                        int32_t* occupied_num) {
  REQUIRE(is_word_count(N_int), 1);
  REQUIRE(d1, 2);
  REQUIRE(list, 3);
  REQUIRE(occupied_num, 4);
  *occupied_num = list_orbitals(d1, N_int, list);
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_safe_to_orbital_list(int32_t N_int, const bitfield_t* d1, int64_t d1_size,
                                             int32_t* list, int64_t list_size,
                                             int32_t* occupied_num) {
  REQUIRE(is_word_count(N_int), 1);
  REQUIRE(d1, 2);
  REQUIRE(d1_size >= N_int, 3);
  REQUIRE(list, 4);
  REQUIRE(list_size >= trx_count_bits(d1, N_int), 5);
  REQUIRE(occupied_num, 6);
  return trexio_to_orbital_list(N_int, d1, list, occupied_num);
}

trexio_exit_code trexio_to_orbital_list_up_dn(int32_t N_int, const bitfield_t* d1, int32_t* list_up,
                                              int32_t* list_dn, int32_t* occ_num_up,
                                              int32_t* occ_num_dn) {
  REQUIRE(list_dn, 4);
  REQUIRE(occ_num_up, 5);
  REQUIRE(occ_num_dn, 6);
  TRY(trexio_to_orbital_list(N_int, d1, list_up, occ_num_up));
  return trexio_to_orbital_list(N_int, d1 + N_int, list_dn, occ_num_dn);
}

trexio_exit_code trexio_safe_to_orbital_list_up_dn(int32_t N_int, const bitfield_t* d1,
                                                   int64_t d1_size, int32_t* list_up,
                                                   int64_t up_size, int32_t* list_dn,
                                                   int64_t dn_size, int32_t* occ_num_up,
                                                   int32_t* occ_num_dn) {
  REQUIRE(is_word_count(N_int), 1);
  REQUIRE(d1, 2);
  REQUIRE(d1_size >= 2 * N_int, 3);
  REQUIRE(list_up, 4);
  REQUIRE(up_size >= trx_count_bits(d1, N_int), 5);
  REQUIRE(list_dn, 6);
  REQUIRE(dn_size >= trx_count_bits(d1 + N_int, N_int), 7);
  REQUIRE(occ_num_up, 8);
  REQUIRE(occ_num_dn, 9);
  return trexio_to_orbital_list_up_dn(N_int, d1, list_up, list_dn, occ_num_up, occ_num_dn);
}

/* Each down electron moves past the up electrons in higher orbitals. */
trexio_exit_code trexio_phase_aabb_to_abab(int32_t N_int, const bitfield_t* d1) {
  int64_t swaps = 0;
  REQUIRE(is_word_count(N_int), 1);
  REQUIRE(d1, 2);
  for (int32_t word = 0; word < N_int; word++) {
    for (uint64_t rest = (uint64_t)d1[N_int + word]; rest; rest &= rest - 1) {
      swaps += occupied_above(d1, N_int, 64 * word + lowest_bit(rest));
    }
  }
  return phase_of(swaps);
}

trexio_exit_code trexio_safe_phase_aabb_to_abab(int32_t N_int, const bitfield_t* d1,
                                                int64_t d1_size) {
  REQUIRE(d1_size >= 2 * (int64_t)N_int, 3);
  return trexio_phase_aabb_to_abab(N_int, d1);
}

static int64_t count_greater(const int32_t* list, int32_t count, int32_t orbital) {
  int64_t greater = 0;
  for (int32_t i = 0; i < count; i++) greater += list[i] > orbital;
  return greater;
}

/* The lists need not be sorted, so the swaps within each spin count too. */
trexio_exit_code trexio_phase_aabb_to_abab_list(const int32_t* list_up, const int32_t* list_dn,
                                                int32_t occ_num_up, int32_t occ_num_dn) {
  int64_t swaps = 0;
  REQUIRE(list_up || occ_num_up == 0, 1);
  REQUIRE(list_dn || occ_num_dn == 0, 2);
  REQUIRE(occ_num_up >= 0, 3);
  REQUIRE(occ_num_dn >= 0, 4);
  for (int32_t i = 0; i < occ_num_up; i++) swaps += count_greater(list_up, i, list_up[i]);
  for (int32_t i = 0; i < occ_num_dn; i++)
    swaps += count_greater(list_dn, i, list_dn[i]) + count_greater(list_up, occ_num_up, list_dn[i]);
  return phase_of(swaps);
}

trexio_exit_code trexio_safe_phase_aabb_to_abab_list(const int32_t* list_up, int64_t up_size,
                                                     const int32_t* list_dn, int64_t dn_size,
                                                     int32_t occ_num_up, int32_t occ_num_dn) {
  REQUIRE(up_size >= occ_num_up, 2);
  REQUIRE(list_dn || occ_num_dn == 0, 3);
  REQUIRE(dn_size >= occ_num_dn, 4);
  REQUIRE(occ_num_up >= 0, 5);
  REQUIRE(occ_num_dn >= 0, 6);
  return trexio_phase_aabb_to_abab_list(list_up, list_dn, occ_num_up, occ_num_dn);
}
