#include "angular.h"

#include <math.h>
#include <stdlib.h>

void trx_monomials(int l, int powers[][3]) {
  for (int b = 0; b <= l; b++) {
    for (int c = 0; b + c <= l; c++) {
      int* monomial = powers[trx_monomial_place(b, c)];
      monomial[0] = l - b - c;
      monomial[1] = b;
      monomial[2] = c;
    }
  }
}

double trx_odd_factorial(int n) { return n <= 1 ? 1 : (2 * n - 1) * trx_odd_factorial(n - 1); }

static double factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }

static double binomial(int n, int k) {
  double result = 1;
  for (int i = 1; i <= k; i++) result = result * (n - k + i) / i;
  return result;
}

static int alternating(int n) { return n % 2 ? -1 : 1; }

/* The coefficient of z^(l - 2k - m) in the m-th derivative of 2^l P_l(z). */
static double legendre_coefficient(int l, int m, int k) {
  const int power = l - 2 * k;
  const double from_derivative = factorial(power) / factorial(power - m);
  return alternating(k) * binomial(l, k) * binomial(l + power, l) * from_derivative;
}

/* Adds weight y^b z^c (xx + yy + zz)^k, times the power of x that completes the degree. */
static void add_term(double* row, double weight, int b, int c, int k) {
  for (int yy = 0; yy <= k; yy++) {
    for (int zz = 0; yy + zz <= k; zz++) {
      const double ways = binomial(k, yy) * binomial(k - yy, zz);
      row[trx_monomial_place(b + 2 * yy, c + 2 * zz)] += weight * ways;
    }
  }
}

/* S(l, +m) = N Re (x + iy)^m r^(l - m) P(z / r), and S(l, -m) likewise with Im, where P is the m-th
 * derivative of the Legendre polynomial P_l, and N^2 = 2 (l - m)! / (l + m)!, or 1 for m = 0.
 * The sums are of whole numbers, so terms that cancel leave an exact zero. */
static void harmonic(int l, int signed_m, double* row) {
  const int m = abs(signed_m), size = trx_monomial_count(l);
  for (int i = 0; i < size; i++) row[i] = 0;
  for (int k = 0; 2 * k <= l - m; k++) {
    for (int b = signed_m < 0 ? 1 : 0; b <= m; b += 2) {
      const double azimuthal = alternating(b / 2) * binomial(m, b);
      add_term(row, azimuthal * legendre_coefficient(l, m, k), b, l - 2 * k - m, k);
    }
  }
  const double norm = sqrt((m == 0 ? 1 : 2) * factorial(l - m) / factorial(l + m));
  for (int i = 0; i < size; i++) row[i] *= ldexp(norm, -l);
}

void trx_harmonics(int l, double* matrix) {
  for (int m = -l; m <= l; m++)
    harmonic(l, m, matrix + trx_harmonic_place(m) * trx_monomial_count(l));
}

trexio_exit_code trexio_compute_cartesian_to_spherical(int32_t ang_mom, double* matrix) {
  REQUIRE(ang_mom >= 0 && ang_mom <= TRX_HIGHEST_MOMENTUM, 1);
  REQUIRE(matrix, 2);
  trx_harmonics(ang_mom, matrix);
  return TREXIO_SUCCESS;
}
