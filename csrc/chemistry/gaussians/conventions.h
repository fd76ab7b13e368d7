/* How other programs order, sign and normalize the functions of a shell. */
#ifndef TRX_CONVENTIONS_H
#define TRX_CONVENTIONS_H

#include "gaussian_basis.h"

/* The names of the orders and of the norms of Cartesian functions. NULL follows the last. */
const char* trx_cartesian_order_name(int order);
const char* trx_cartesian_norm_name(int norm);

/* The squared norm of a Cartesian function, whose monomial has `share` of that of x^l. */
double trx_cartesian_norm(int norm, int l, double share);

/* A convention is an array of these traits. The first two are numbers of an order and a norm.
 * Rising m is -l ... +l. Bit |m| of the last is set if those functions have the opposite sign. */
enum { TRX_ORDER, TRX_NORM, TRX_HAS_RISING_M, TRX_HAS_P_AS_XYZ, TRX_NEGATED_M, TRX_TRAIT_COUNT };

/* The traits of a program, named in any letter case. */
trx_rc trx_program_traits(const char* program, int32_t* traits);

/* Their function k is factors[k] times our monomial or harmonic places[k], both with a radial part
 * that normalizes x^l. False if the convention has no order for this shell. */
bool trx_shell_map(const int32_t* traits, int l, bool is_cartesian, int32_t* places,
                   double* factors);

/* The program's function index[i], counted from 0, is factor[i] times AO i. */
trx_rc trx_ao_map(const trx_gaussians* basis, const char* program, int32_t* index, double* factor);

#endif
