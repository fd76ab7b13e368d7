/* A basis of contracted Gaussians, in the form that the kernels use. */
#ifndef TRX_GAUSSIAN_BASIS_H
#define TRX_GAUSSIAN_BASIS_H

#include "angular.h"

typedef struct {
  double exponent;
  double weight;        /* of the bare primitive: shell_factor * prim_factor * coefficient */
  double squared_reach; /* beyond it, the primitive adds nothing to the value of an AO */
} trx_primitive;

typedef struct {
  int l, size;
  bool is_cartesian;
  double centre[3];
  double squared_reach; /* the largest of its primitives */
  int64_t primitive_count;
  trx_primitive* primitives;
  int64_t* aos; /* the number of each of its orbitals */
} trx_shell;

typedef struct trx_gaussians {
  int64_t shell_count, ao_count;
  trx_shell* shells;
  double* normalization;                       /* for each AO */
  double* harmonics[TRX_HIGHEST_MOMENTUM + 1]; /* as from trx_harmonics */
  trx_primitive* primitives;                   /* the shells point into these two */
  int64_t* aos;
} trx_gaussians;

/* Copies the arrays, and refuses those that do not fit together. `centres` has axes (shell, xyz).
 * Without `shell_of_ao` the orbitals come shell after shell. Free *basis even after a failure. */
trx_rc trx_new_gaussians(int64_t shell_count, const int64_t* momenta, const int64_t* is_cartesian,
                         const double* centres, int64_t primitive_count,
                         const int64_t* shell_of_primitive, const double* exponents,
                         const double* weights, int64_t ao_count, const int64_t* shell_of_ao,
                         const double* normalization, trx_gaussians** basis);
void trx_free_gaussians(trx_gaussians* basis);

/* The fields of a file do not fit together. */
#define trx_inconsistent(...) trx_fail(TREXIO_INVALID_STATE, __VA_ARGS__)

#endif
