/* An HDF5 file driver that sends all input and output through a journal. */
#ifndef TRX_DRIVER_H
#define TRX_DRIVER_H

#include <hdf5.h>

#include "vetting.h"

/* Bytes of the file, and how far into a caller's array they belong. */
typedef struct {
  int64_t address, offset, size;
} trx_extent;

/* Transfers between the file and this array are not made, but noted. */
typedef struct {
  const char* array;
  int64_t size;
  trx_buffer extents;
  int64_t noted; /* bytes */
} trx_survey;

typedef struct {
  trx_journal journal;
  trx_superblock superblock;
  trx_vetting vetting;
  int read_failure;   /* an errno, until it has been told */
  trx_survey* survey; /* or NULL */
  int64_t end;        /* of the space that HDF5 has allocated */
  bool is_open;       /* from trx_driver_note_open until HDF5 closes the file */
} trx_device;

/* Registers the driver and selects it in a file access list. Unregister it after the file closes:
 * an identifier kept for longer would go stale if the host restarts HDF5. */
hid_t trx_driver_attach(hid_t access, trx_device* device);

/* Tells that HDF5 has opened the file for good. The count is of those files, in all. */
void trx_driver_note_open(trx_device* device);
int trx_driver_open_count(void);

#endif
