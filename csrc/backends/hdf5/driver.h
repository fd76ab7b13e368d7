/* An HDF5 file driver that sends all input and output through a journal. */
#ifndef TRX_DRIVER_H
#define TRX_DRIVER_H

#include <hdf5.h>

#include "journal.h"

typedef struct {
  trx_journal journal;
  int64_t end;  /* of the space that HDF5 has allocated */
  bool is_open; /* the owner sets it; it is cleared when HDF5 closes the file, which commits */
} trx_device;

/* Registers the driver and selects it in a file access list. Unregister it after the file closes:
 * an identifier kept for longer would go stale if the host restarts HDF5. */
hid_t trx_driver_attach(hid_t access, trx_device* device);

#endif
