/* Locks on files, of the kinds that other programs take. */
#ifndef TRX_LOCKS_H
#define TRX_LOCKS_H

#include "error.h"

/* HDF5 locks a file with flock, and the text layout has a file that is locked with fcntl. */
typedef enum { TRX_LOCK_FLOCK, TRX_LOCK_FCNTL } trx_lock_kind;

/* What HDF5_USE_FILE_LOCKING asks for. Best effort goes on where locks are not supported. */
typedef enum { TRX_LOCKING_OFF, TRX_LOCKING_BEST_EFFORT, TRX_LOCKING_REQUIRED } trx_locking;
trx_locking trx_locking_wanted(void);

typedef enum {
  TRX_LOCK_TAKEN,
  TRX_LOCK_BUSY,
  TRX_LOCK_UNSUPPORTED,
  TRX_LOCK_FAILED
} trx_lock_result;

/* Never waits. */
trx_lock_result trx_lock(int fd, trx_lock_kind kind, bool exclusive);

/* The error for the last two results, from errno. */
trx_rc trx_cannot_lock(void);

/* Closing is not enough: a forked child would keep the lock alive. */
void trx_unlock(int fd, trx_lock_kind kind);

#endif
