/* The angular parts of atomic orbitals, as polynomials in x, y and z. */
#ifndef TRX_ANGULAR_H
#define TRX_ANGULAR_H

#include "support/error.h"

#define TRX_HIGHEST_MOMENTUM 10
#define TRX_MOST_MONOMIALS 66 /* of that momentum */
#define TRX_PI 3.14159265358979323846

static inline int trx_monomial_count(int l) { return (l + 1) * (l + 2) / 2; }

static inline int trx_shell_size(int l, bool is_cartesian) {
  return is_cartesian ? trx_monomial_count(l) : 2 * l + 1;
}

/* The place of x^a y^b z^c in alphabetical order, which does not depend on a. */
static inline int trx_monomial_place(int b, int c) { return (b + c) * (b + c + 1) / 2 + c; }

/* The place of m in the order 0, +1, -1, +2, -2, ... */
static inline int trx_harmonic_place(int m) { return m > 0 ? 2 * m - 1 : -2 * m; }

/* The powers of x, y and z for each monomial, in alphabetical order. */
void trx_monomials(int l, int powers[][3]);

/* (2n - 1)!! */
double trx_odd_factorial(int n);

/* The real solid harmonics, with axes (m, monomial). */
void trx_harmonics(int l, double* matrix);

#endif
