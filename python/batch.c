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
