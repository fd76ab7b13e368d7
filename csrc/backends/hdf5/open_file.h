/* What is known of an open HDF5 file, and how its failures are told. */
#ifndef TRX_OPEN_FILE_H
#define TRX_OPEN_FILE_H

#include "backends/backend.h"
#include "driver.h"

/* An attribute or a dataset. */
typedef struct {
  hid_t id, type;
  bool is_attribute;
  trx_shape shape;
  bool can_grow;
  bool is_filtered;
  bool is_compressed; /* it has some filter besides the checksum */
  bool is_lossy;      /* or it has one that we do not know */
  bool has_checksum;  /* in a file with checksums: its data lie in a header, or have Fletcher-32 */
  int64_t chunk;      /* elements along the first axis; 0 if it has no chunks */
} trx_h5_object;

#define TRX_NO_OBJECT ((trx_h5_object){.id = H5I_INVALID_HID, .type = H5I_INVALID_HID})

typedef struct {
  const trx_place* place;
  pid_t owner;
  trx_device device;
  hid_t driver, file;
  hid_t links;      /* an access list that follows no external link */
  hid_t to_integer; /* a transfer list that refuses to round or clip; made on first use */
  hid_t compact;    /* a creation list for small arrays; the same */
  hid_t last_group; /* stays open, as the next field is often in it too */
  char last_group_name[32];
  trx_h5_object probed; /* stays open until the next operation, which often reads it */
  const trx_field* probed_field;
  bool is_locked;
  bool needs_closing; /* HDF5 leaves this kind of file unfit for writers until it closes it */
  bool is_broken;     /* HDF5 failed in the middle of a change */
  bool has_unflushed_strings;
  const trx_field* last_damaged; /* or NULL; only a salvage, which never reopens, may use it */
  int64_t least_end;             /* HDF5 is to allocate nothing before this */
  int compression;
  struct trx_h5_stream* streams;
  trx_buffer scratch;
} trx_h5_file;

static inline bool trx_h5_needs_filters(const trx_h5_file* file, int compression) {
  return compression > 0 || trx_has_checksums(&file->device.superblock);
}

trx_rc trx_h5_check_health(const trx_h5_file* file);

/* After a change that stopped halfway: nothing more is committed. */
void trx_h5_abandon(trx_h5_file* file);

/* Failures with HDF5's own account of the cause. The last abandons the file. */
trx_rc trx_h5_fail(trx_rc code, const char* action, const char* name);
trx_rc trx_h5_cannot_read(const char* name);
trx_rc trx_h5_cannot_write(trx_h5_file* file, const char* name);

/* Closes an identifier of any kind, if it is valid. */
void trx_h5_drop(hid_t id);

#endif
