#include "loops_vector.h"

#ifdef TRX_HAVE_NEON
#include <arm_neon.h>

static inline uint8x16_t load(const void* address) { return vld1q_u8(address); }

static inline bool is_zero(uint64x2_t bits) { return vmaxvq_u32(vreinterpretq_u32_u64(bits)) == 0; }

static inline uint64x2_t pair(uint64_t first, uint64_t second) {
  return vcombine_u64(vcreate_u64(first), vcreate_u64(second));
}

/* The set bits of each of two words. */
static inline uint64x2_t count_bits(uint8x16_t words) {
  return vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8(words))));
}

/* Up to 64 orbitals, a vector holds a whole determinant. Four share one test. */
static int64_t good_short_determinants(const bitfield_t* list, int64_t count, uint64x2_t wanted,
                                       uint64x2_t forbidden) {
  int64_t good = 0;
  for (; good + 4 <= count; good += 4) {
    uint64x2_t faults = vdupq_n_u64(0);
    for (int i = 0; i < 4; i++, list += 2) {
      const uint8x16_t words = load(list);
      faults = vorrq_u64(faults, veorq_u64(count_bits(words), wanted));
      faults = vorrq_u64(faults, vandq_u64(vreinterpretq_u64_u8(words), forbidden));
    }
    if (!is_zero(faults)) break;
  }
  return good;
}

int64_t trx_vector_good_determinants(const bitfield_t* list, int64_t count,
                                     const trx_occupation* rule, uint64_t unused_bits) {
  const int32_t words = rule->words;
  const uint64x2_t wanted = pair((uint64_t)rule->up, (uint64_t)rule->down);
  const uint64x2_t forbidden = vdupq_n_u64(unused_bits);
  if (words == 1) return good_short_determinants(list, count, wanted, forbidden);
  int64_t good = 0;
  for (; good < count; good++, list += 2 * words) {
    const uint64x2_t last = pair((uint64_t)list[words - 1], (uint64_t)list[2 * words - 1]);
    uint64x2_t bits = words % 2 ? count_bits(vreinterpretq_u8_u64(last)) : vdupq_n_u64(0);
    for (int32_t i = 0; i + 2 <= words; i += 2) {
      const uint64x2_t up = count_bits(load(list + i)), down = count_bits(load(list + words + i));
      bits = vaddq_u64(bits, vpaddq_u64(up, down));
    }
    if (!is_zero(vorrq_u64(veorq_u64(bits, wanted), vandq_u64(last, forbidden)))) break;
  }
  return good;
}

static inline uint32x4_t load_indices(const int32_t* indices) {
  return vreinterpretq_u32_s32(vld1q_s32(indices));
}

int64_t trx_vector_good_indices(const int32_t* indices, int64_t count, int32_t base, uint32_t end) {
  const uint32x4_t bases = vdupq_n_u32((uint32_t)base);
  int64_t i = 0;
  for (; i + 16 <= count; i += 16) {
    uint32x4_t largest = vdupq_n_u32(0);
    for (int k = 0; k < 16; k += 4)
      largest = vmaxq_u32(largest, vsubq_u32(load_indices(indices + i + k), bases));
    if (vmaxvq_u32(largest) >= end) break;
  }
  return i;
}

int64_t trx_vector_narrow(void* to, const int32_t* from, int64_t count, int bytes) {
  int64_t i = 0;
  for (; i + 8 <= count; i += 8) {
    const uint16x8_t shorts =
        vmovn_high_u32(vmovn_u32(load_indices(from + i)), load_indices(from + i + 4));
    uint8_t* place = (uint8_t*)to + i * bytes;
    if (bytes == 2) vst1q_u8(place, vreinterpretq_u8_u16(shorts));
    else vst1_u8(place, vmovn_u16(shorts));
  }
  return i;
}

int64_t trx_vector_widen(int32_t* to, const void* from, int64_t count, int bytes) {
  int64_t i = 0;
  for (; i + 8 <= count; i += 8) {
    const uint8_t* place = (const uint8_t*)from + i * bytes;
    const uint16x8_t shorts =
        bytes == 2 ? vreinterpretq_u16_u8(load(place)) : vmovl_u8(vld1_u8(place));
    vst1q_s32(to + i, vreinterpretq_s32_u32(vmovl_u16(vget_low_u16(shorts))));
    vst1q_s32(to + i + 4, vreinterpretq_s32_u32(vmovl_high_u16(shorts)));
  }
  return i;
}

int trx_vector_sum_columns(trx_column_sums* sums, const uint8_t* bytes, int rows, size_t ahead) {
  uint32x4_t of_words[4], of_sums[4];
  for (int part = 0; part < 4; part++) of_words[part] = of_sums[part] = vdupq_n_u32(0);
  for (int row = 0; row < rows; row++) {
    FETCH_FOR_LATER(bytes, ahead);
    for (int part = 0; part < 4; part++, bytes += 8) {
      of_words[part] = vaddw_u16(of_words[part], vreinterpret_u16_u8(vld1_u8(bytes)));
      of_sums[part] = vaddq_u32(of_sums[part], of_words[part]);
    }
  }
  for (int part = 0; part < 4; part++) {
    vst1q_u32(sums->of_words + 4 * part, of_words[part]);
    vst1q_u32(sums->of_sums + 4 * part, of_sums[part]);
  }
  return rows;
}
#endif
