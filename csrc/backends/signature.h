/* The 8 bytes that make a file an HDF5 file, and the marks that stand in for them while other
 * programs must keep out. */
#ifndef TRX_SIGNATURE_H
#define TRX_SIGNATURE_H

#include "backend.h"

#define TRX_SIGNATURE_SIZE 8
#define TRX_HDF5_SIGNATURE "\211HDF\r\n\032\n"
#define TRX_DRAFT_MARK "TRXDRAFT"    /* until the first commit */
#define TRX_APPLYING_MARK "TRXAPPLY" /* while a commit is written in place */

typedef enum {
  TRX_SIGNATURE_UNREADABLE,
  TRX_SIGNATURE_ABSENT,
  TRX_SIGNATURE_WHOLE,
  TRX_SIGNATURE_DRAFT,
  TRX_SIGNATURE_APPLYING,
} trx_signature;

/* It may follow a user block of 512 * 2^n bytes. *offset is 0 if there is none. */
trx_signature trx_find_signature(const trx_place* place, int64_t size, int64_t* offset);

#endif
