/* Our formatter and parser against libc, byte for byte and bit for bit: test_decimal [SAMPLES]. */
#include <inttypes.h>
#include <math.h>

#include "check.h"
#include "random_word.h"
#include "support/decimal.h"
#include "support/nearest.h"
#include "true_strtod.h"

static void check_parse_as(const char* text, const char* for_libc) {
  const char* end = text + strlen(text);
  double expected = true_strtod(for_libc), found;
  if (isnan(expected)) expected = copysign(NAN, strchr(for_libc, '-') ? -1 : 1); /* musl drops it */
  check_that(
      trx_parse_float(text, end, &found) == end && memcmp(&found, &expected, sizeof found) == 0,
      __FILE__, __LINE__, text);
}

static void check_float(double value) {
  char expected[64], found[TRX_FLOAT_WIDTH];
  snprintf(expected, sizeof expected, "%24.16e", value);
  if (isnan(value))
    sprintf(expected, "%24s", signbit(value) ? "-nan" : "nan"); /* as glibc has it */
  trx_format_float(found, value);
  check_that(memcmp(found, expected, sizeof found) == 0, __FILE__, __LINE__, expected);
  check_parse_as(expected, expected);
}

static void check_around(double value) {
  check_float(value);
  check_float(-nextafter(value, 0));
  check_float(nextafter(value, INFINITY));
}

static void check_integer(int64_t value) {
  for (int width = 1; width <= TRX_INTEGER_WIDTH; width++) {
    char expected[32], found[TRX_INTEGER_WIDTH];
    int64_t parsed;
    const int length = snprintf(expected, sizeof expected, "%*" PRId64, width, value);
    CHECK(trx_format_integer(found, width, value) == (length == width));
    CHECK(length != width || memcmp(found, expected, (size_t)width) == 0);
    CHECK(trx_parse_integer(expected, expected + length, &parsed) && parsed == value);
  }
}

static void edge_cases(void) {
  static const char* const hard[] = {"9007199254740993",
                                     "9007199254740993.0000000000000000000001",
                                     "2.4703282292062327e-324",
                                     "2.4703282292062328e-324",
                                     "2.2250738585072011e-308",
                                     "1.7976931348623158e308",
                                     "1.7976931348623159e308",
                                     "1e23",
                                     "1e400",
                                     "1e-400",
                                     "0e99999999999999",
                                     "1e-99999999999999",
                                     ".5",
                                     "5.",
                                     "+1",
                                     "-Infinity",
                                     "NaN"};
  static const char* const wrong[] = {"",    "-",     ".",   "e5",   "1e",   "1e+",
                                      "1,5", "1.0.0", "1-2", "0x10", "nano", "***"};
  char text[1200];
  double value;
  int64_t integer;
  for (int power = -1074; power <= 1023; power++) check_around(ldexp(1, power));
  for (int power = -323; power <= 309; power++) {
    snprintf(text, sizeof text, "1e%d", power);
    check_around(true_strtod(text));
  }
  for (size_t i = 0; i < COUNT(hard); i++) check_parse_as(hard[i], hard[i]);
  for (size_t i = 0; i < COUNT(wrong); i++)
    CHECK(!trx_parse_float(wrong[i], wrong[i] + strlen(wrong[i]), &value));
  snprintf(text, sizeof text, "9007199254740993.%01000d1", 0);
  check_parse_as(text, text);
  check_parse_as("1.25D+02", "125");
  check_parse_as("-1.5-100", "-1.5e-100");
  check_float(-0.0);
  check_integer(INT64_MIN);
  check_integer(INT64_MAX);
  for (int64_t power = 1; power < INT64_MAX / 10; power *= 10) {
    for (int step = -1; step <= 1; step++) check_integer(power + step), check_integer(step - power);
  }
  for (int i = 0; i < 2; i++) {
    const char* large = i ? "9223372036854775808" : "-18446744073709551617";
    CHECK(!trx_parse_integer(large, large + strlen(large), &integer));
  }
}

static void check_nearest(const char* digits, int power) {
  char text[900];
  const uint64_t found = trx_nearest_double(digits, (int)strlen(digits), power);
  snprintf(text, sizeof text, "%se%d", digits, power);
  const double expected = true_strtod(text);
  check_that(memcmp(&found, &expected, sizeof found) == 0, __FILE__, __LINE__, text);
}

static void exact_rounding(void) {
  char digits[801];
  check_parse_as("4.32258176782661310000000e-224", "4.3225817678266131e-224");
  check_nearest("9007199254740993", 0);
  check_nearest("9007199254740995", 0);
  check_nearest("24703282292062327", -340);
  check_nearest("24703282292062328", -340);
  check_nearest("17976931348623158", 292);
  check_nearest("17976931348623159", 292);
  check_nearest("1", -1200);
  memset(digits, '9', 800);
  digits[800] = '\0';
  check_nearest(digits, -1200);
  check_nearest(digits, 400);
  for (int i = 0; i < 1000; i++) {
    const int count = 1 + (int)(random_word() % (i % 10 ? 30 : 800));
    for (int k = 0; k < count; k++) digits[k] = (char)('0' + random_word() % 10);
    digits[count] = '\0';
    check_nearest(digits, (int)(random_word() % 645) - 330 - count);
  }
}

int main(int argc, char** argv) {
  const long samples = argc > 1 ? atol(argv[1]) : 200000;
  edge_cases();
  exact_rounding();
  for (long i = 0; i < samples; i++) {
    const uint64_t bits = random_word(), other = random_word();
    char text[64];
    double value;
    memcpy(&value, &bits, sizeof value);
    check_float(value);
    if (i % 4) continue;
    /* Short mantissas give exact ties, and short decimals are what people type. */
    check_float(ldexp((double)(bits >> (11 + other % 50)), (int)(other >> 8 & 127) - 80));
    snprintf(text, sizeof text, "%" PRIu64 "e%d", bits >> other % 64,
             (int)((other >> 8) % 680) - 350);
    check_parse_as(text, text);
    if (i % 64 == 0) check_integer((int64_t)bits >> other % 64);
  }
  return 0;
}
