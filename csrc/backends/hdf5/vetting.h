/* Looks at the structures that have no checksum before HDF5 is given them, for the kinds of damage
 * that would make it crash or spin. */
#ifndef TRX_VETTING_H
#define TRX_VETTING_H

#include <hdf5.h>

#include "superblock.h"

/* All zeros but for the first two is a new one. */
typedef struct {
  const trx_journal* journal;
  const trx_superblock* superblock;
  trx_buffer pieces; /* of the headers that have been vetted */
  trx_buffer bytes;
} trx_vetting;

/* HDF5 has read these bytes. Gives 0, the errno of a failed read, or TRX_UNSOUND. */
#define TRX_UNSOUND (-1)
int trx_vet(trx_vetting* vetting, H5FD_mem_t type, int64_t address, const char* bytes, size_t size);
void trx_release_vetting(trx_vetting* vetting);

#endif
