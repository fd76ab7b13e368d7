#include "fixed_width_vector.h"

#ifdef TRX_HAVE_AVX2
#include <immintrin.h>
#include <stdlib.h>
#include <string.h>

#include "basics.h"
#include "rounding.h"

#define NONE (-1) /* in a shuffle, gives a zero byte */

/* A number is a long chain of steps that each wait for the last. The processor overlaps more of
 * them when a batch of numbers goes through one part of the chain before the next. */
#define BATCH 32

AVX2 static inline __m256i load(const void* address) { return _mm256_loadu_si256(address); }

AVX2 static inline __m256i join_halves(__m128i low, __m128i high) {
  return _mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1);
}

AVX2 static inline __m256i bytes_equal(__m256i text, char wanted) {
  return _mm256_cmpeq_epi8(text, _mm256_set1_epi8(wanted));
}

AVX2 static inline uint32_t bit_for_each_byte(__m256i mask) {
  return (uint32_t)_mm256_movemask_epi8(mask);
}

AVX2 static inline __m256i is_digit_value(__m256i bytes) {
  return _mm256_cmpeq_epi8(_mm256_min_epu8(bytes, _mm256_set1_epi8(9)), bytes);
}

/* Four numbers below 10^8 become a digit in each byte, the lowest first. Each step divides by
 * multiplying, and moves the quotient into the upper half of its place. */
AVX2 static inline __m256i split_eights(__m256i parts) {
  __m256i upper = _mm256_srli_epi64(_mm256_mul_epu32(parts, _mm256_set1_epi64x(109951163)), 40);
  parts = _mm256_add_epi64(parts, _mm256_mul_epu32(upper, _mm256_set1_epi64x(0x100000000 - 10000)));
  upper = _mm256_srli_epi16(_mm256_mulhi_epu16(parts, _mm256_set1_epi32(5243)), 3);
  upper = _mm256_madd_epi16(upper, _mm256_set1_epi32((0x10000 - 100) / 2));
  parts = _mm256_add_epi32(parts, _mm256_add_epi32(upper, upper));
  upper = _mm256_mulhi_epu16(parts, _mm256_set1_epi16(6554));
  return _mm256_add_epi16(parts, _mm256_maddubs_epi16(_mm256_set1_epi16(0x100 - 10), upper));
}

/* Parts for split_eights: the first sixteen of twenty digits, then the last four with four more. */
static inline void cut_twenty(uint64_t parts[4], uint64_t number, uint64_t extra) {
  const uint64_t sixteen = number / 10000, first = number / (10000 * TEN_TO_8);
  parts[0] = sixteen - first * TEN_TO_8;
  parts[1] = first;
  parts[2] = (number - sixteen * 10000) * 10000 + extra;
  parts[3] = 0;
}

/* Each four digits, the highest first, become a 32-bit number. */
AVX2 static inline __m256i join_fours(__m256i digits) {
  const __m256i pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(0x100 + 10));
  return _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x10000 + 100));
}

/* The first twenty digits as a number, which wraps around, and the next four as `extra`. */
AVX2 static inline uint64_t join_twenty(__m256i digits, uint32_t* extra) {
  const __m256i fours = join_fours(digits), packed = _mm256_packus_epi32(fours, fours);
  const uint64_t eights = (uint64_t)_mm_cvtsi128_si64(
      _mm_madd_epi16(_mm256_castsi256_si128(packed), _mm_set1_epi32(0x10000 + 10000)));
  const uint32_t rest = (uint32_t)_mm_cvtsi128_si32(_mm256_extracti128_si256(packed, 1));
  *extra = rest >> 16;
  return (eights & UINT32_MAX) * (10000 * TEN_TO_8) + (eights >> 32) * 10000 + (rest & 0xffff);
}

/* Indices go four at a time, each in eight bytes. This selects those that a line still has. */
AVX2 static inline __m128i first_of_four(int32_t count) {
  return _mm_cmpgt_epi32(_mm_set1_epi32(count), _mm_setr_epi32(0, 1, 2, 3));
}

AVX2 int64_t trx_vector_format_indices(char* out, trx_line_form form, int64_t count,
                                       const int32_t* indices) {
  if (form.columns != 3 && form.columns != 5) return 0;
  const int64_t width = trx_form_width(form);
  const int step = form.columns + 1;
  const __m128i largest = _mm_set1_epi32(form.columns == 3 ? 999 : 99999);
  /* The highest of the eight digits is always blank, and serves as the separator. */
  const __m256i order = _mm256_broadcastsi128_si256(
      form.columns == 3 ? _mm_setr_epi8(2, 1, 0, 7, 10, 9, 8, 7, 7, 7, 7, 7, 7, 7, 7, 7)
                        : _mm_setr_epi8(4, 3, 2, 1, 0, 7, 12, 11, 10, 9, 8, 7, 7, 7, 7, 7));
  for (int64_t line = 0; line < count; line++, out += width, indices += form.indices) {
    LOOK_AHEAD(indices);
    for (int32_t i = 0; i < form.indices; i += 4) {
      const __m128i four = _mm_maskload_epi32(indices + i, first_of_four(form.indices - i));
      const __m128i excess = _mm_xor_si128(_mm_max_epu32(four, largest), largest);
      if (!_mm_testz_si128(excess, excess)) return line;
      const __m256i digits = split_eights(_mm256_cvtepu32_epi64(four));
      /* A digit is shown if it is the lowest, or if it or a higher one is not 0. */
      __m256i higher = _mm256_or_si256(digits, _mm256_set1_epi64x(1));
      higher = _mm256_or_si256(higher, _mm256_srli_epi64(higher, 8));
      higher = _mm256_or_si256(higher, _mm256_srli_epi64(higher, 16));
      const __m256i blanks = _mm256_and_si256(bytes_equal(higher, 0), _mm256_set1_epi8(' ' - '0'));
      const __m256i text = _mm256_shuffle_epi8(
          _mm256_add_epi8(_mm256_add_epi8(digits, _mm256_set1_epi8('0')), blanks), order);
      _mm_storeu_si128((void*)(out + i * step), _mm256_castsi256_si128(text));
      _mm_storeu_si128((void*)(out + (i + 2) * step), _mm256_extracti128_si256(text, 1));
    }
  }
  return count;
}

AVX2 int64_t trx_vector_parse_indices(const char* text, trx_line_form form, int64_t count,
                                      int32_t* indices) {
  if (form.columns != 3 && form.columns != 5) return 0;
  const int64_t width = trx_form_width(form);
  const int step = form.columns + 1;
  /* An index is filled up from the left with its separator, which has to be a blank. */
  const __m256i order = _mm256_broadcastsi128_si256(
      form.columns == 3 ? _mm_setr_epi8(3, 3, 3, 3, 3, 0, 1, 2, 7, 7, 7, 7, 7, 4, 5, 6)
                        : _mm_setr_epi8(5, 5, 5, 0, 1, 2, 3, 4, 11, 11, 11, 6, 7, 8, 9, 10));
  const __m256i first_byte = _mm256_set1_epi64x(0xff),
                last_byte = _mm256_slli_epi64(first_byte, 56);
  for (int64_t line = 0; line < count; line++, text += width, indices += form.indices) {
    LOOK_AHEAD(indices);
    for (int32_t i = 0; i < form.indices; i += 4) {
      const __m128i wanted = first_of_four(form.indices - i);
      const __m256i bytes =
          _mm256_shuffle_epi8(join_halves(_mm_loadu_si128((const void*)(text + i * step)),
                                          _mm_loadu_si128((const void*)(text + (i + 2) * step))),
                              order);
      const __m256i digits = _mm256_sub_epi8(bytes, _mm256_set1_epi8('0'));
      const __m256i is_digit = is_digit_value(digits);
      const __m256i needs_digit = _mm256_or_si256(_mm256_slli_epi64(is_digit, 8), last_byte);
      const __m256i is_good =
          _mm256_or_si256(_mm256_andnot_si256(first_byte, is_digit),
                          _mm256_andnot_si256(needs_digit, bytes_equal(bytes, ' ')));
      if (!_mm256_testc_si256(is_good, _mm256_cvtepi32_epi64(wanted))) return line;
      const __m256i fours = join_fours(_mm256_and_si256(digits, is_digit));
      const __m128i packed =
          _mm_packus_epi32(_mm256_castsi256_si128(fours), _mm256_extracti128_si256(fours, 1));
      _mm_maskstore_epi32(indices + i, wanted,
                          _mm_madd_epi16(packed, _mm_set1_epi32(0x10000 + 10000)));
    }
  }
  return count;
}

/* A float without its digits, by the signs of the number and of the exponent. */
static const char float_frames[2][2][32] = {
    {"  0.0000000000000000e+00\n", "  0.0000000000000000e-00\n"},
    {" -0.0000000000000000e+00\n", " -0.0000000000000000e-00\n"}};

AVX2 static int format_float_batch(char* out, int64_t width, int count, const double* values) {
  const __m256i order = join_halves(
      _mm_setr_epi8(NONE, NONE, 12, NONE, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0),
      _mm_setr_epi8(7, 6, 5, 4, NONE, NONE, 1, 0, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE));
  uint64_t digits[BATCH], parts[BATCH][4];
  int exponents[BATCH], done = 0;
  const char* frames[BATCH];
  for (; done < count; done++) {
    uint64_t bits;
    int exponent;
    LOOK_AHEAD(values + done);
    memcpy(&bits, values + done, sizeof bits);
    const uint64_t magnitude = bits & ~SIGN_BIT;
    if (magnitude >= INFINITY_BITS || !round_to_17(magnitude, &digits[done], &exponent)) break;
    exponents[done] = abs(exponent);
    if (exponents[done] > 99) break;
    frames[done] = float_frames[bits >> 63][exponent < 0];
  }
  for (int i = 0; i < done; i++) cut_twenty(parts[i], digits[i], (uint64_t)exponents[i]);
  for (int i = 0; i < done; i++, out += width) {
    const __m256i text =
        _mm256_add_epi8(_mm256_shuffle_epi8(split_eights(load(parts[i])), order), load(frames[i]));
    _mm_storeu_si128((void*)out, _mm256_castsi256_si128(text));
    _mm_storel_epi64((void*)(out + 16), _mm256_extracti128_si256(text, 1));
    out[TRX_FLOAT_WIDTH] = '\n';
  }
  return done;
}

AVX2 int64_t trx_vector_format_floats(char* out, int64_t width, int64_t count,
                                      const double* values) {
  int64_t line = 0;
  for (int done = BATCH; done == BATCH; line += done)
    done = format_float_batch(out + line * width, width, (int)TRX_MIN(count - line, BATCH),
                              values + line);
  return line;
}

AVX2 static int parse_float_batch(const char* text, int64_t width, int count, double* values) {
  enum { SIGN = 1, EXPONENT_SIGN = 21, ANY = -1 };
  /* How far each byte may lie above that of the frame. */
  const __m256i leeway =
      join_halves(_mm_setr_epi8(0, 0, 9, 0, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9),
                  _mm_setr_epi8(9, 9, 9, 9, 0, 0, 9, 9, 0, ANY, ANY, ANY, ANY, ANY, ANY, ANY));
  const __m256i without_point =
      join_halves(_mm_setr_epi8(0, 1, 3, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
                  _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 8, 8, 8, 8, 8, 8, 8));
  uint64_t numbers[BATCH], signs[BATCH];
  int powers[BATCH], found = 0;
  for (; found < count; found++, text += width) {
    const int is_negative = text[SIGN] == '-', is_small = text[EXPONENT_SIGN] == '-';
    const __m256i digits = _mm256_sub_epi8(load(text), load(float_frames[is_negative][is_small]));
    const __m256i excess = _mm256_subs_epu8(digits, leeway);
    if (!_mm256_testz_si256(excess, excess)) break;
    uint32_t exponent;
    numbers[found] = join_twenty(_mm256_shuffle_epi8(digits, without_point), &exponent);
    powers[found] = (1 - 2 * is_small) * (int)exponent - 16;
    signs[found] = (uint64_t)is_negative << 63;
  }
  for (int i = 0; i < found; i++) {
    uint64_t bits;
    if (!round_to_usual_double(numbers[i], powers[i], &bits)) return i;
    bits |= signs[i];
    memcpy(values + i, &bits, sizeof bits);
  }
  return found;
}

AVX2 int64_t trx_vector_parse_floats(const char* text, int64_t width, int64_t count,
                                     double* values) {
  int64_t line = 0;
  for (int done = BATCH; done == BATCH; line += done)
    done = parse_float_batch(text + line * width, width, (int)TRX_MIN(count - line, BATCH),
                             values + line);
  return line;
}

AVX2 int64_t trx_vector_format_words(char* out, trx_line_form form, int64_t count,
                                     const int64_t* words) {
  /* A window on one of these has the blanks and the sign that go before the digits. */
  static const char frames[2][64] = {"                    00000000000000000000",
                                     "                   -00000000000000000000"};
  const __m256i order = _mm256_setr_epi8(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 7, 6,
                                         5, 4, 3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  int32_t left_in_line = form.words;
  int batch;
  for (int64_t left = count * form.words; left > 0; left -= batch, words += batch) {
    batch = (int)TRX_MIN(left, BATCH);
    uint64_t parts[BATCH][4];
    __m256i digits[BATCH];
    for (int i = 0; i < batch; i++) {
      LOOK_AHEAD(words + i);
      cut_twenty(parts[i], words[i] < 0 ? 0 - (uint64_t)words[i] : (uint64_t)words[i], 0);
    }
    for (int i = 0; i < batch; i++)
      digits[i] = _mm256_shuffle_epi8(split_eights(load(parts[i])), order);
    for (int i = 0; i < batch; i++) {
      const uint32_t shown =
          ~bit_for_each_byte(bytes_equal(digits[i], 0)) | 1 << (TRX_INTEGER_WIDTH - 1);
      const char* frame = frames[words[i] < 0] + TRX_INTEGER_WIDTH - trailing_zeros(shown);
      _mm256_storeu_si256((void*)out, _mm256_add_epi8(digits[i], load(frame)));
      out += TRX_INTEGER_WIDTH;
      *out++ = ' ';
      if (--left_in_line > 0) continue;
      *out++ = '\n';
      left_in_line = form.words;
    }
  }
  return count;
}

AVX2 static inline bool parse_word(const char* text, int64_t* word) {
  const uint32_t separator = 1 << TRX_INTEGER_WIDTH, columns = 2 * separator - 1;
  const __m256i bytes = load(text), digits = _mm256_sub_epi8(bytes, _mm256_set1_epi8('0'));
  const __m256i is_digit = is_digit_value(digits);
  /* With no digit in the first column, there are too few to wrap around. */
  const uint32_t run = bit_for_each_byte(is_digit) & (separator - 2), first = run & (0 - run);
  const uint32_t sign = bit_for_each_byte(bytes_equal(bytes, '-')) & first >> 1;
  const uint32_t known = run | sign | bit_for_each_byte(bytes_equal(bytes, ' '));
  const uint64_t is_negative = sign != 0;
  uint32_t unused;
  const uint64_t size = join_twenty(_mm256_and_si256(digits, is_digit), &unused);
  *word = (int64_t)((size ^ (0 - is_negative)) + is_negative);
  return run + first == separator && (known & columns) == columns &&
         size <= (uint64_t)INT64_MAX + is_negative;
}

AVX2 int64_t trx_vector_parse_words(const char* text, trx_line_form form, int64_t count,
                                    int64_t* words) {
  for (int64_t line = 0; line < count; line++) {
    for (int32_t i = 0; i < form.words; i++, text += TRX_INTEGER_WIDTH + 1) {
      LOOK_AHEAD(words);
      if (!parse_word(text, words++)) return line;
    }
    if (*text++ != '\n') return line;
  }
  return count;
}
#endif
