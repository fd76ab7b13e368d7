#include <math.h>
#include <string.h>

#include "support/decimal.h"
#include "trexio.h"
/* batch.h has no includes of its own, because cffi reads it too. */
#include "batch.h"

trexio_exit_code batch_to_bitfields(int64_t* rows, const int32_t* orbitals, int32_t electrons,
                                    bitfield_t* words, int32_t n_int, int8_t* phases) {
  for (int64_t row = 0; row < *rows; row++) {
    const trexio_exit_code rc =
        trexio_to_bitfield_list(orbitals + row * electrons, electrons, words + row * n_int, n_int);
    phases[row] = rc == TREXIO_PHASE_CHANGE ? -1 : 1;
    if (rc == TREXIO_SUCCESS || rc == TREXIO_PHASE_CHANGE) continue;
    *rows = row;
    return rc;
  }
  return TREXIO_SUCCESS;
}

trexio_exit_code batch_to_orbitals(int64_t* rows, const bitfield_t* words, int32_t n_int,
                                   int32_t* orbitals, int32_t electrons) {
  for (int64_t row = 0; row < *rows; row++) {
    int32_t found = -1;
    trexio_safe_to_orbital_list(n_int, words + row * n_int, n_int, orbitals + row * electrons,
                                electrons, &found);
    if (found == electrons) continue;
    *rows = row;
    return TREXIO_INVALID_ELECTRON_NUM;
  }
  return TREXIO_SUCCESS;
}

/* Zeros may only come last, and a third orbital needs a fourth. */
static bool parse_integral(const char* text, const char* end, int32_t highest, int32_t* indices,
                           double* value) {
  if (!(text = trx_parse_float(text, end, value)) || !isfinite(*value)) return false;
  for (int i = 0; i < 4; i++) {
    int64_t index;
    if (!(text = trx_parse_integer(text, end, &index)) || index < 0 || index > highest)
      return false;
    if (i > 0 && index && !indices[i - 1]) return false;
    indices[i] = (int32_t)index;
  }
  return !indices[2] == !indices[3] && trx_skip_blanks(text, end) == end;
}

bool batch_parse_integrals(const char* text, int64_t size, int32_t highest, int32_t* indices,
                           double* values, int64_t* count, int64_t* lines) {
  const char* const last = text + size;
  for (const char* end; text < last; text = end + (end < last)) {
    if (!(end = memchr(text, '\n', (size_t)(last - text)))) end = last;
    ++*lines;
    text = trx_skip_blanks(text, end);
    if (text == end || *text == '!' || *text == '#') continue;
    int32_t found[4];
    double value;
    if (!parse_integral(text, end, highest, found, &value)) return false;
    memcpy(indices + 4 * *count, found, sizeof found);
    values[(*count)++] = value;
  }
  return true;
}
