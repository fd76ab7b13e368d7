/* The part of locks.h that is the same everywhere. */
#include "locks.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

trx_locking trx_locking_wanted(void) {
  const char* setting = getenv("HDF5_USE_FILE_LOCKING");
  if (!setting) return TRX_LOCKING_BEST_EFFORT;
  if (strcasecmp(setting, "FALSE") == 0 || strcmp(setting, "0") == 0) return TRX_LOCKING_OFF;
  if (strcasecmp(setting, "TRUE") == 0 || strcmp(setting, "1") == 0) return TRX_LOCKING_REQUIRED;
  return TRX_LOCKING_BEST_EFFORT;
}

trx_rc trx_cannot_lock(void) {
  return trx_fail_errno(TREXIO_LOCK_ERROR, errno,
                        "cannot lock (HDF5_USE_FILE_LOCKING=FALSE goes on without a lock)");
}
