#include "loops_vector.h"

#ifdef TRX_HAVE_AVX2
#include <immintrin.h>

AVX2 static inline __m256i load(const void* address) { return _mm256_loadu_si256(address); }

AVX2 static inline bool is_zero(__m256i bits) { return _mm256_testz_si256(bits, bits); }

/* The set bits of each of four words, by looking up their half bytes. */
AVX2 static inline __m256i count_bits(__m256i words) {
  const __m256i table =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  const __m256i half = _mm256_set1_epi8(0x0f);
  const __m256i low = _mm256_shuffle_epi8(table, _mm256_and_si256(words, half));
  const __m256i high =
      _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16(words, 4), half));
  return _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}

AVX2 static inline __m256i add_neighbours(__m256i words) {
  return _mm256_add_epi64(words, _mm256_shuffle_epi32(words, _MM_SHUFFLE(1, 0, 3, 2)));
}

/* Up to 128 orbitals, a vector holds one or two whole determinants. */
AVX2 static int64_t good_short_determinants(const bitfield_t* list, int64_t count,
                                            const trx_occupation* rule, int64_t unused) {
  const bool is_double = rule->words == 2;
  const __m256i wanted = is_double ? _mm256_setr_epi64x(rule->up, rule->up, rule->down, rule->down)
                                   : _mm256_setr_epi64x(rule->up, rule->down, rule->up, rule->down);
  const __m256i forbidden =
      is_double ? _mm256_setr_epi64x(0, unused, 0, unused) : _mm256_set1_epi64x(unused);
  const int64_t total = count * 2 * rule->words;
  int64_t word = 0;
  for (; word + 4 <= total; word += 4) {
    LOOK_AHEAD(list + word);
    const __m256i words = load(list + word), bits = count_bits(words);
    const __m256i difference = _mm256_xor_si256(is_double ? add_neighbours(bits) : bits, wanted);
    if (!is_zero(_mm256_or_si256(difference, _mm256_and_si256(words, forbidden)))) break;
  }
  return word >> rule->words;
}

AVX2 static inline __m256i count_spin(const bitfield_t* words, int32_t count) {
  const __m256i rest =
      _mm256_cmpgt_epi64(_mm256_set1_epi64x(count % 4), _mm256_setr_epi64x(0, 1, 2, 3));
  __m256i bits = _mm256_setzero_si256();
  for (; count >= 4; count -= 4, words += 4) bits = _mm256_add_epi64(bits, count_bits(load(words)));
  if (count > 0)
    bits = _mm256_add_epi64(bits, count_bits(_mm256_maskload_epi64((const long long*)words, rest)));
  return add_neighbours(bits);
}

AVX2 int64_t trx_vector_good_determinants(const bitfield_t* list, int64_t count,
                                          const trx_occupation* rule, uint64_t unused_bits) {
  const int32_t words = rule->words;
  if (words <= 2) return good_short_determinants(list, count, rule, (int64_t)unused_bits);
  int64_t good = 0;
  for (; good < count; good++, list += 2 * words) {
    LOOK_AHEAD(list);
    const __m256i halves =
        _mm256_unpacklo_epi64(count_spin(list, words), count_spin(list + words, words));
    const __m128i bits =
        _mm_add_epi64(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
    if (_mm_extract_epi64(bits, 0) != rule->up || _mm_extract_epi64(bits, 1) != rule->down) break;
    if ((uint64_t)(list[words - 1] | list[2 * words - 1]) & unused_bits) break;
  }
  return good;
}

AVX2 int64_t trx_vector_good_indices(const int32_t* indices, int64_t count, int32_t base,
                                     uint32_t end) {
  const __m256i bases = _mm256_set1_epi32(base), last = _mm256_set1_epi32((int32_t)(end - 1));
  int64_t i = 0;
  for (; end > 0 && i + 16 <= count; i += 16) {
    LOOK_AHEAD(indices + i);
    const __m256i largest = _mm256_max_epu32(_mm256_sub_epi32(load(indices + i), bases),
                                             _mm256_sub_epi32(load(indices + i + 8), bases));
    if (!is_zero(_mm256_xor_si256(_mm256_max_epu32(largest, last), last))) break;
  }
  return i;
}

/* Packing works within each half of a vector, so a permutation restores the order. */
AVX2 int64_t trx_vector_narrow(void* to, const int32_t* from, int64_t count, int bytes) {
  int64_t i = 0;
  for (; i + 16 <= count; i += 16) {
    LOOK_AHEAD(from + i);
    const __m256i packed = _mm256_packus_epi32(load(from + i), load(from + i + 8));
    const __m256i shorts = _mm256_permute4x64_epi64(packed, _MM_SHUFFLE(3, 1, 2, 0));
    void* place = (char*)to + i * bytes;
    if (bytes == 2) _mm256_storeu_si256(place, shorts);
    else
      _mm_storeu_si128(place, _mm_packus_epi16(_mm256_castsi256_si128(shorts),
                                               _mm256_extracti128_si256(shorts, 1)));
  }
  return i;
}

AVX2 int64_t trx_vector_widen(int32_t* to, const void* from, int64_t count, int bytes) {
  int64_t i = 0;
  for (; i + 8 <= count; i += 8) {
    LOOK_AHEAD(to + i);
    const void* place = (const char*)from + i * bytes;
    _mm256_storeu_si256((void*)(to + i), bytes == 2 ? _mm256_cvtepu16_epi32(_mm_loadu_si128(place))
                                                    : _mm256_cvtepu8_epi32(_mm_loadl_epi64(place)));
  }
  return i;
}

/* `pairs` has summed two words in each lane and overflowed; `upper` has summed the second alone. */
AVX2 static inline void store_columns(uint32_t* columns, __m256i pairs, __m256i upper) {
  const __m256i lower = _mm256_sub_epi32(pairs, _mm256_slli_epi32(upper, 16));
  const __m256i first = _mm256_unpacklo_epi32(lower, upper);
  const __m256i second = _mm256_unpackhi_epi32(lower, upper);
  _mm256_storeu_si256((void*)columns, _mm256_permute2x128_si256(first, second, 0x20));
  _mm256_storeu_si256((void*)(columns + 8), _mm256_permute2x128_si256(first, second, 0x31));
}

AVX2 int trx_vector_sum_columns(trx_column_sums* sums, const uint8_t* bytes, int rows,
                                size_t ahead) {
  __m256i pairs = _mm256_setzero_si256(), upper = pairs, of_pairs = pairs, of_upper = pairs;
  int row = 0;
  for (; row + 4 <= rows; row += 4) {
    FETCH_FOR_LATER(bytes, ahead);
    FETCH_FOR_LATER(bytes, ahead + 64);
    for (int i = 0; i < 4; i++, bytes += sizeof pairs) {
      const __m256i words = _mm256_lddqu_si256((const void*)bytes); /* GCC would load it twice */
      pairs = _mm256_add_epi32(pairs, words);
      upper = _mm256_add_epi32(upper, _mm256_srli_epi32(words, 16));
      of_pairs = _mm256_add_epi32(of_pairs, pairs);
      of_upper = _mm256_add_epi32(of_upper, upper);
    }
  }
  store_columns(sums->of_words, pairs, upper);
  store_columns(sums->of_sums, of_pairs, of_upper);
  return row;
}
#endif
