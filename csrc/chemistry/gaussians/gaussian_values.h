/* Orbitals over a Gaussian basis, on points. */
#ifndef TRX_GAUSSIAN_VALUES_H
#define TRX_GAUSSIAN_VALUES_H

#include "gaussian_basis.h"

/* values[i][point] = sum_a coefficients[i][a] AO_a(point), for finite points[point][xyz].
 * Without coefficients the orbitals are the AOs. A primitive is left out where it is below 1e-14,
 * which saves most when consecutive points are close together. */
trx_rc trx_gaussian_values(const trx_gaussians* basis, const double* points, int64_t point_count,
                           const double* coefficients, int64_t orbital_count, double* values);

#endif
