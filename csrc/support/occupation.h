/* What every determinant of a list must be like. */
#ifndef TRX_OCCUPATION_H
#define TRX_OCCUPATION_H

#include "trexio.h"

typedef struct {
  int32_t words; /* of one spin */
  int64_t orbitals, up, down;
} trx_occupation;

#endif
