#include "fixed_width_vector.h"

#ifdef TRX_HAVE_NEON
#include <arm_neon.h>
#include <stdlib.h>
#include <string.h>

#include "rounding.h"

static inline uint8x16_t load(const void* address) { return vld1q_u8(address); }

static inline void store(void* address, uint8x16_t bytes) { vst1q_u8(address, bytes); }

static inline uint8x16_t digit_values(uint8x16_t text) { return vsubq_u8(text, vdupq_n_u8('0')); }

static inline uint8x16_t is_digit_value(uint8x16_t bytes) { return vcleq_u8(bytes, vdupq_n_u8(9)); }

static inline uint8x16_t bytes_equal(uint8x16_t text, char wanted) {
  return vceqq_u8(text, vdupq_n_u8((uint8_t)wanted));
}

static inline uint8x16_t in_each_half(uint64_t bytes) {
  return vreinterpretq_u8_u64(vdupq_n_u64(bytes));
}

/* Moves the bytes of each half to later places. */
#define LATER(bytes, places) \
  vreinterpretq_u8_u64(vshlq_n_u64(vreinterpretq_u64_u8(bytes), 8 * (places)))

static inline uint32_t bit_for_each_byte(uint8x16_t mask) {
  const uint8x16_t bits = vandq_u8(mask, in_each_half(UINT64_C(0x8040201008040201)));
  return vaddv_u8(vget_low_u8(bits)) | (uint32_t)vaddv_u8(vget_high_u8(bits)) << 8;
}

/* Two numbers below 10^8 become a digit in each byte, the highest first. Each step divides by
 * multiplying, and moves the remainder into the upper half of its place. */
static inline uint8x16_t split_eights(uint64_t first, uint64_t second) {
  const uint32x2_t eights = vcreate_u32(first | second << 32);
  const uint32x2_t upper = vmovn_u64(vshrq_n_u64(vmull_n_u32(eights, 109951163), 40));
  const uint32x2_t lower = vmls_n_u32(eights, upper, 10000);
  const uint32x4_t fours = vcombine_u32(vzip1_u32(upper, lower), vzip2_u32(upper, lower));
  const uint32x4_t hundreds = vshrq_n_u32(vmulq_n_u32(fours, 5243), 19);
  const uint16x8_t twos =
      vreinterpretq_u16_u32(vsliq_n_u32(hundreds, vmlsq_n_u32(fours, hundreds, 100), 16));
  const uint16x8_t tens = vshrq_n_u16(vmulq_n_u16(twos, 103), 10);
  return vreinterpretq_u8_u16(vsliq_n_u16(tens, vmlsq_n_u16(twos, tens, 10), 8));
}

static inline uint8x16_t last_sixteen_digits(uint64_t number) {
  return split_eights(number / TEN_TO_8 % TEN_TO_8, number % TEN_TO_8);
}

/* The reverse of split_eights. */
static inline uint64x2_t join_eights(uint8x16_t digits) {
  const uint16x8_t ones = vreinterpretq_u16_u8(digits);
  const uint32x4_t twos =
      vreinterpretq_u32_u16(vmlal_u8(vshrq_n_u16(ones, 8), vmovn_u16(ones), vdup_n_u8(10)));
  const uint64x2_t fours =
      vreinterpretq_u64_u32(vmlal_n_u16(vshrq_n_u32(twos, 16), vmovn_u32(twos), 100));
  return vmlal_n_u32(vshrq_n_u64(fours, 32), vmovn_u64(fours), 10000);
}

static inline uint64_t join_sixteen(uint8x16_t digits) {
  const uint64x2_t eights = join_eights(digits);
  return vgetq_lane_u64(eights, 0) * TEN_TO_8 + vgetq_lane_u64(eights, 1);
}

/* Indices go two at a time, each in eight bytes. A last one without a partner goes twice. */
int64_t trx_vector_format_indices(char* out, trx_line_form form, int64_t count,
                                  const int32_t* indices) {
  if (form.columns != 3 && form.columns != 5) return 0;
  const int64_t width = trx_form_width(form);
  const int step = form.columns + 1;
  const uint32_t limit = form.columns == 3 ? 1000 : 100000, to_the_left = TEN_TO_8 / limit;
  const uint8x16_t last_column = in_each_half(UINT64_C(1) << 8 * (form.columns - 1));
  const uint8x16_t columns = in_each_half((UINT64_C(1) << 8 * form.columns) - 1);
  for (int64_t line = 0; line < count; line++, out += width, indices += form.indices) {
    for (int32_t i = 0; i < form.indices; i += 2) {
      const int32_t next = i + (i + 1 < form.indices);
      const uint32_t first = (uint32_t)indices[i], second = (uint32_t)indices[next];
      if (first >= limit || second >= limit) return line;
      const uint8x16_t digits = split_eights(first * to_the_left, second * to_the_left);
      /* A digit is shown if it is the lowest, or if it or a higher one is not 0. */
      uint8x16_t higher = vorrq_u8(digits, last_column);
      higher = vorrq_u8(higher, LATER(higher, 1));
      higher = vorrq_u8(higher, LATER(higher, 2));
      const uint8x16_t text =
          vbslq_u8(vtstq_u8(higher, columns), vaddq_u8(digits, vdupq_n_u8('0')), vdupq_n_u8(' '));
      vst1_u8((uint8_t*)out + i * step, vget_low_u8(text));
      vst1_u8((uint8_t*)out + next * step, vget_high_u8(text));
    }
  }
  return count;
}

int64_t trx_vector_parse_indices(const char* text, trx_line_form form, int64_t count,
                                 int32_t* indices) {
  /* An index is filled up from the left with its separator, which has to be a blank. */
  static const uint8_t orders[2][16] = {{3, 3, 3, 3, 3, 0, 1, 2, 11, 11, 11, 11, 11, 8, 9, 10},
                                        {5, 5, 5, 0, 1, 2, 3, 4, 13, 13, 13, 8, 9, 10, 11, 12}};
  if (form.columns != 3 && form.columns != 5) return 0;
  const int64_t width = trx_form_width(form);
  const int step = form.columns + 1;
  const uint8x16_t order = load(orders[form.columns == 5]);
  const uint8x16_t first_byte = in_each_half(0xff), last_byte = LATER(first_byte, 7);
  for (int64_t line = 0; line < count; line++, text += width, indices += form.indices) {
    for (int32_t i = 0; i < form.indices; i += 2) {
      const int32_t next = i + (i + 1 < form.indices);
      const uint8x16_t bytes = vqtbl1q_u8(vcombine_u8(vld1_u8((const uint8_t*)text + i * step),
                                                      vld1_u8((const uint8_t*)text + next * step)),
                                          order);
      const uint8x16_t digits = digit_values(bytes), is_digit = is_digit_value(digits);
      const uint8x16_t needs_digit = vorrq_u8(LATER(is_digit, 1), last_byte);
      const uint8x16_t is_good =
          vorrq_u8(vbicq_u8(is_digit, first_byte), vbicq_u8(bytes_equal(bytes, ' '), needs_digit));
      if (vminvq_u8(is_good) == 0) return line;
      const uint64x2_t two = join_eights(vandq_u8(digits, is_digit));
      indices[i] = (int32_t)vgetq_lane_u64(two, 0);
      indices[next] = (int32_t)vgetq_lane_u64(two, 1);
    }
  }
  return count;
}

/* The columns of " -1.2345678901234567e+89". */
enum { SIGN = 1, UNITS, POINT, FRACTION, LETTER = FRACTION + 16, EXPONENT_SIGN, EXPONENT };

int64_t trx_vector_format_floats(char* out, int64_t width, int64_t count, const double* values) {
  for (int64_t line = 0; line < count; line++, out += width) {
    uint64_t bits, digits;
    int exponent;
    memcpy(&bits, values + line, sizeof bits);
    const uint64_t magnitude = bits & ~SIGN_BIT;
    if (magnitude >= INFINITY_BITS || !round_to_17(magnitude, &digits, &exponent)) return line;
    if (abs(exponent) > 99) return line;
    out[0] = ' ';
    out[SIGN] = bits & SIGN_BIT ? '-' : ' ';
    out[UNITS] = (char)('0' + digits / TEN_TO_16);
    out[POINT] = '.';
    store(out + FRACTION, vaddq_u8(last_sixteen_digits(digits), vdupq_n_u8('0')));
    out[LETTER] = 'e';
    out[EXPONENT_SIGN] = exponent < 0 ? '-' : '+';
    out[EXPONENT] = (char)('0' + abs(exponent) / 10);
    out[EXPONENT + 1] = (char)('0' + abs(exponent) % 10);
    out[TRX_FLOAT_WIDTH] = '\n';
  }
  return count;
}

int64_t trx_vector_parse_floats(const char* text, int64_t width, int64_t count, double* values) {
  /* A float without its digits, by its two signs, and how far each byte may lie above that. */
  static const char frames[2][2][32] = {
      {"  0.0000000000000000e+00\n", "  0.0000000000000000e-00\n"},
      {" -0.0000000000000000e+00\n", " -0.0000000000000000e-00\n"}};
  static const uint8_t leeway[TRX_FLOAT_WIDTH + 1] = {0, 0, 9, 0, 9, 9, 9, 9, 9, 9, 9, 9, 9,
                                                      9, 9, 9, 9, 9, 9, 9, 0, 0, 9, 9, 0};
  enum { REST = TRX_FLOAT_WIDTH + 1 - 16 };
  for (int64_t line = 0; line < count; line++, text += width) {
    const int is_negative = text[SIGN] == '-', is_small = text[EXPONENT_SIGN] == '-';
    const char* frame = frames[is_negative][is_small];
    const uint8x16_t excess =
        vorrq_u8(vqsubq_u8(vsubq_u8(load(text), load(frame)), load(leeway)),
                 vqsubq_u8(vsubq_u8(load(text + REST), load(frame + REST)), load(leeway + REST)));
    if (vmaxvq_u8(excess) != 0) return line;
    const uint64_t digits = (uint64_t)(text[UNITS] - '0') * TEN_TO_16 +
                            join_sixteen(digit_values(load(text + FRACTION)));
    const int exponent = 10 * (text[EXPONENT] - '0') + text[EXPONENT + 1] - '0';
    uint64_t bits;
    if (!round_to_usual_double(digits, (1 - 2 * is_small) * exponent - 16, &bits)) return line;
    bits |= (uint64_t)is_negative << 63;
    memcpy(values + line, &bits, sizeof bits);
  }
  return count;
}

/* Two vectors cover the columns of a word: its head at the start, and its tail at this offset. */
#define TAIL (TRX_INTEGER_WIDTH - 16)

static inline uint32_t bit_for_each_column(uint8x16_t head, uint8x16_t tail) {
  return bit_for_each_byte(head) | bit_for_each_byte(tail) << TAIL;
}

static inline void format_word(char* out, int64_t word) {
  /* A window on one of these has the blanks and the sign that go before the digits. */
  static const char frames[2][48] = {"                    00000000000000000000",
                                     "                   -00000000000000000000"};
  const uint64_t size = word < 0 ? 0 - (uint64_t)word : (uint64_t)word;
  const uint8x16_t head = split_eights(size / TEN_TO_16 * 10000, 0);
  const uint8x16_t tail = last_sixteen_digits(size);
  const uint32_t shown = bit_for_each_column(vtstq_u8(head, head), vtstq_u8(tail, tail)) |
                         1 << (TRX_INTEGER_WIDTH - 1);
  const char* frame = frames[word < 0] + TRX_INTEGER_WIDTH - trailing_zeros(shown);
  store(out, vaddq_u8(head, load(frame)));
  store(out + TAIL, vaddq_u8(tail, load(frame + TAIL)));
  out[TRX_INTEGER_WIDTH] = ' ';
}

int64_t trx_vector_format_words(char* out, trx_line_form form, int64_t count,
                                const int64_t* words) {
  for (int64_t line = 0; line < count; line++) {
    for (int32_t i = 0; i < form.words; i++, out += TRX_INTEGER_WIDTH + 1)
      format_word(out, *words++);
    *out++ = '\n';
  }
  return count;
}

static inline bool parse_word(const char* text, int64_t* word) {
  const uint32_t end = 1 << TRX_INTEGER_WIDTH;
  const uint8x16_t head = load(text), tail = load(text + TAIL);
  const uint8x16_t in_head = is_digit_value(digit_values(head));
  const uint8x16_t in_tail = is_digit_value(digit_values(tail));
  /* With no digit in the first column, there are too few to wrap around. */
  const uint32_t run = bit_for_each_column(in_head, in_tail) & (end - 2), first = run & (0 - run);
  const uint32_t sign =
      bit_for_each_column(bytes_equal(head, '-'), bytes_equal(tail, '-')) & first >> 1;
  const uint32_t blanks = bit_for_each_column(bytes_equal(head, ' '), bytes_equal(tail, ' '));
  const uint64_t leading =
      vgetq_lane_u64(join_eights(LATER(vandq_u8(digit_values(head), in_head), 8 - TAIL)), 0);
  const uint64_t size = leading * TEN_TO_16 + join_sixteen(vandq_u8(digit_values(tail), in_tail));
  const uint64_t is_negative = sign != 0;
  *word = (int64_t)((size ^ (0 - is_negative)) + is_negative);
  return run + first == end && (run | sign | blanks) == end - 1 && text[TRX_INTEGER_WIDTH] == ' ' &&
         size <= (uint64_t)INT64_MAX + is_negative;
}

int64_t trx_vector_parse_words(const char* text, trx_line_form form, int64_t count,
                               int64_t* words) {
  for (int64_t line = 0; line < count; line++) {
    for (int32_t i = 0; i < form.words; i++, text += TRX_INTEGER_WIDTH + 1) {
      if (!parse_word(text, words++)) return line;
    }
    if (*text++ != '\n') return line;
  }
  return count;
}
#endif
