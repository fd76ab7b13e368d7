/* One-electron integrals over a Gaussian basis. */
#ifndef TRX_GAUSSIAN_INTEGRALS_H
#define TRX_GAUSSIAN_INTEGRALS_H

#include "gaussian_basis.h"

/* The operators 1, -1/2 nabla^2, -x, -y and -z. */
enum { TRX_OVERLAP, TRX_KINETIC, TRX_DIPOLE_X, TRX_DIPOLE_Y, TRX_DIPOLE_Z };

/* Fills in matrix[AO][AO] what the shells from `first` to `end` - 1 have with themselves and with
 * earlier ones, on both sides of the diagonal. */
trx_rc trx_gaussian_integrals(const trx_gaussians* basis, int kind, int64_t first, int64_t end,
                              double* matrix);

#endif
