/* The basis of an open file, and arrays for computing with it. */
#ifndef TRX_STORED_BASIS_H
#define TRX_STORED_BASIS_H

#include "gaussian_basis.h"

/* Refuses all but plain real Gaussians. Free *basis even after a failure. */
trx_rc trx_load_gaussians(trexio_t* file, trx_gaussians** basis);

/* What the indices of a handle count from. */
trx_rc trx_first_index(const trexio_t* file, int64_t* first);

trx_rc trx_load_integer(trexio_t* file, const char* name, int64_t* value);

/* Each gives new memory, to be freed even after a failure. A field with another number of elements
 * is an error. An optional field that is absent gives NULL. */
typedef enum { TRX_REQUIRED, TRX_OPTIONAL } trx_need;
trx_rc trx_load_integers(trexio_t* file, const char* name, trx_need need, int64_t count,
                         int64_t** values);
trx_rc trx_load_floats(trexio_t* file, const char* name, trx_need need, int64_t count,
                       double** values);

#endif
