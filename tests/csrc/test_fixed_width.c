/* Lines of one form against libc, with vectors and without: test_fixed_width [BATCHES]. */
#include <inttypes.h>
#include <math.h>

#include "check.h"
#include "random_word.h"
#include "support/fixed_width.h"
#include "support/fixed_width_vector.h"
#include "true_strtod.h"

#define MOST_LINES 100
#define MOST_NUMBERS 8
#define MOST_BYTES (MOST_LINES * (21 * MOST_NUMBERS + 1) + 1)

typedef struct {
  int32_t indices[MOST_LINES * MOST_NUMBERS];
  union {
    double real;
    int64_t word;
  } values[MOST_LINES * MOST_NUMBERS];
} numbers;

static int values_in(trx_line_form form) { return form.words ? form.words : 1; }

static double random_float(void) {
  static const double rare[] = {0, -0.0, INFINITY, -INFINITY, NAN, 5e-324, 1e100, 1e-100, 1e22, 1};
  const uint64_t bits = random_word(), choice = random_word();
  const int sign = bits & 1 ? -1 : 1;
  double any;
  memcpy(&any, &bits, sizeof any);
  if (choice % 64 == 0) return rare[(choice >> 8) % COUNT(rare)];
  if (choice % 64 == 1 && !isnan(any)) return any;
  if (choice % 64 == 2)
    return nextafter(pow(10, (int)((choice >> 8) % 203) - 101), sign * INFINITY);
  /* Short mantissas give exact ties. */
  if (choice % 64 < 8) return ldexp((double)(bits >> (11 + choice % 50)), -(int)(choice >> 58));
  return sign * ldexp((double)(bits >> 11), (int)((choice >> 8) % 680) - 390);
}

static int64_t random_integer(void) {
  static const int64_t rare[] = {0, -1, INT64_MIN, INT64_MAX, 1000000000000000000, -999999999999};
  const uint64_t choice = random_word();
  if (choice % 16 == 0) return rare[(choice >> 8) % COUNT(rare)];
  return (int64_t)random_word() / (INT64_C(1) << (choice >> 8) % 63);
}

/* Draws the numbers, and has libc print them. */
static size_t draw(trx_line_form form, int count, numbers* drawn, char* text) {
  const uint64_t limit = form.columns == 10 ? INT32_MAX : (uint64_t)pow(10, form.columns);
  char* end = text;
  for (int line = 0; line < count; line++) {
    for (int i = line * form.indices; i < (line + 1) * form.indices; i++) {
      drawn->indices[i] = (int32_t)(random_word() % limit >> random_word() % (3 * form.columns));
      end += sprintf(end, "%*" PRId32 " ", form.columns, drawn->indices[i]);
    }
    for (int i = line * form.words; i < (line + 1) * form.words; i++)
      end += sprintf(end, "%20" PRId64 " ", drawn->values[i].word = random_integer());
    if (!form.words) end += sprintf(end, "%24.16e", drawn->values[line].real = random_float());
    *end++ = '\n';
  }
  return (size_t)(end - text);
}

/* Memory of just this size, so that a sanitizer sees any step past it. */
static void* copy_of(const void* bytes, size_t size) {
  void* copy = malloc(size ? size : 1);
  CHECK(copy != NULL);
  return memcpy(copy, bytes, size);
}

static void round_trip(trx_line_form form, int count) {
  static numbers drawn;
  static char expected[MOST_BYTES];
  const size_t size = draw(form, count, &drawn, expected);
  const size_t indices_size = (size_t)(count * form.indices) * 4,
               values_size = (size_t)(count * values_in(form)) * 8;
  CHECK((int64_t)size == count * trx_form_width(form));
  for (int vectors = 0; vectors <= 1; vectors++) {
    trx_allows_vectors = vectors;
    int32_t* indices = copy_of(drawn.indices, indices_size);
    void* values = copy_of(drawn.values, values_size);
    char* text = memset(copy_of(expected, size), '?', size);
    CHECK(trx_format_lines(text, form, count, indices, values) && !memcmp(text, expected, size));
    CHECK(trx_parse_lines(text, form, count, memset(indices, 1, indices_size),
                          memset(values, 1, values_size)));
    CHECK(!memcmp(indices, drawn.indices, indices_size) &&
          !memcmp(values, drawn.values, values_size));
    if (form.indices > 0 && form.columns < 10) {
      indices[random_word() % (indices_size / 4)] = form.columns == 3 ? 1000 : 100000;
      CHECK(!trx_format_lines(text, form, count, indices, values));
    }
    free(indices);
    free(values);
    free(text);
  }
}

/* Digits that no double was printed as come as near to a tie as they like. */
static void any_digits(void) {
  char text[MOST_LINES * 25 + 1];
  double found[MOST_LINES];
  for (int i = 0; i < MOST_LINES; i++) {
    const uint64_t choice = random_word(), ten_to_16 = UINT64_C(10000000000000000);
    const uint64_t digits = random_word() % (10 * ten_to_16) >> (choice % 4 ? 0 : choice >> 58);
    const int exponent = choice % 3 ? (int)((choice >> 8) % 199) - 99 : 16;
    sprintf(text + 25 * i, " %c%" PRIu64 ".%016" PRIu64 "e%+03d\n", choice & 16 ? '-' : ' ',
            digits / ten_to_16, digits % ten_to_16, exponent);
  }
  for (int vectors = 0; vectors <= 1; vectors++) {
    trx_allows_vectors = vectors;
    CHECK(trx_parse_lines(text, TRX_LONE_FLOAT, MOST_LINES, NULL, found));
    for (int i = 0; i < MOST_LINES; i++) {
      char line[25] = {0};
      const double expected = true_strtod(memcpy(line, text + 25 * i, 24));
      check_that(!memcmp(&found[i], &expected, sizeof expected), __FILE__, __LINE__, line);
    }
  }
}

/* What the parsers of single numbers make of a line, which is how lines are read one by one. With
 * a blank added, a float does not take their short cut. */
static bool parse_freely(const char* line, trx_line_form form, numbers* found) {
  char padded[MOST_BYTES];
  const size_t length = (size_t)trx_form_width(form) - 1;
  const char *text = memcpy(padded, line, length), *end = padded + length + 1;
  padded[length] = ' ';
  for (int i = 0; text && i < form.indices; i++) {
    int64_t index = 0;
    text = trx_parse_integer(text, end, &index);
    found->indices[i] = (int32_t)index;
  }
  for (int i = 0; text && i < form.words; i++)
    text = trx_parse_integer(text, end, &found->values[i].word);
  if (text && !form.words) text = trx_parse_float(text, end, &found->values[0].real);
  return text && trx_skip_blanks(text, end) == end && line[length] == '\n';
}

/* Any byte in any column: the line is refused, or has the meaning that it has when read alone. */
static void damage(trx_line_form form) {
  static numbers found, expected;
  static char text[MOST_BYTES];
  const size_t width = draw(form, 2, &found, text) / 2;
  for (size_t at = 0; at < width; at++) {
    const char original = text[at];
    for (int byte = 0; byte < 512; byte++) {
      trx_allows_vectors = byte % 2;
      text[at] = (char)(byte / 2);
      const bool is_taken = trx_parse_lines(text, form, 2, found.indices, found.values);
      CHECK(is_taken || text[at] != original);
      if (!is_taken) continue;
      CHECK(parse_freely(text, form, &expected));
      CHECK(!memcmp(found.indices, expected.indices, (size_t)form.indices * 4) &&
            !memcmp(found.values, expected.values, (size_t)values_in(form) * 8));
    }
    text[at] = original;
  }
}

static trx_line_form form_number(long number) {
  static const int columns[] = {3, 5, 10};
  const int32_t count = (int32_t)(number / 5 % MOST_NUMBERS) + 1;
  if (number % 5 == 4) return TRX_LONE_FLOAT;
  if (number % 5 == 3) return (trx_line_form){.words = count};
  return (trx_line_form){.indices = count, .columns = columns[number % 5]};
}

#ifdef TRX_HAVE_VECTORS
/* A vector loop that gave up at once would pass all the other tests. */
static void vectors_do_ordinary_lines(trx_line_form form) {
  static numbers all;
  static char text[MOST_BYTES];
  const int64_t count = MOST_LINES - 1, width = trx_form_width(form);
  char* floats = text + width - TRX_FLOAT_WIDTH - 1;
  double* reals = (double*)(void*)all.values;
  int64_t* words = (int64_t*)(void*)all.values;
  trx_allows_vectors = true;
  if (!VECTOR_PART(1)) return;
  draw(form, MOST_LINES, &all, text);
  if (form.words > 0) {
    for (int i = 0; i < MOST_LINES * form.words; i++) words[i] /= 16;
    CHECK(trx_vector_format_words(text, form, count, words) == count);
    CHECK(trx_vector_parse_words(text, form, count, words) == count);
    return;
  }
  if (form.columns == 3 || form.columns == 5) {
    CHECK(trx_vector_format_indices(text, form, count, all.indices) == count);
    CHECK(trx_vector_parse_indices(text, form, count, all.indices) == count);
  }
  for (int i = 0; i < MOST_LINES; i++) reals[i] = (i - 50) / 7.0;
  CHECK(trx_vector_format_floats(floats, width, count, reals) == count);
  CHECK(trx_vector_parse_floats(floats, width, count, reals) == count);
}
#endif

int main(int argc, char** argv) {
  const long batches = argc > 1 ? atol(argv[1]) : 2000;
  for (long i = 0; i < batches; i++) {
    round_trip(form_number(i), 1 + (int)(random_word() % MOST_LINES));
    any_digits();
  }
  for (long i = 0; i < 3 * 5 * MOST_NUMBERS; i++) damage(form_number(i));
#ifdef TRX_HAVE_VECTORS
  for (long i = 0; i < 5 * MOST_NUMBERS; i++) vectors_do_ordinary_lines(form_number(i));
#endif
  return 0;
}
