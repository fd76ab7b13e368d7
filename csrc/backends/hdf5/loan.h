/* HDF5 is borrowed from the host, by one thread at a time, since it may have been built without
 * thread safety. The host's error printer and floating-point traps are off meanwhile. */
#ifndef TRX_LOAN_H
#define TRX_LOAN_H

#include <fenv.h>

#include "support/error.h"

typedef struct {
  fenv_t environment;
} trx_h5_loan;

void trx_h5_borrow(trx_h5_loan* loan);
trx_rc trx_h5_give_back(const trx_h5_loan* loan, trx_rc rc);

/* Within a loan, other threads may have HDF5 between these two. This one must not call it. */
void trx_h5_pause(void);
void trx_h5_resume(void);

/* Within a loan. HDF5 leaks when a read fails, and would complain of that when the process ends. */
void trx_h5_end_quietly(void);

#endif
