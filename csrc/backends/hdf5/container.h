/* An open HDF5 file, and the attributes and datasets in it. */
#ifndef TRX_CONTAINER_H
#define TRX_CONTAINER_H

#include "backend.h"
#include "driver.h"

typedef struct {
  trx_device device;
  hid_t driver, file;
  hid_t links;      /* an access list that follows no external link */
  hid_t to_integer; /* a transfer list that refuses to round or clip */
  bool is_changed;  /* since the last commit, in more than the length of streams */
  bool is_broken;   /* HDF5 failed in the middle of a change */
  int compression;
  struct trx_h5_stream* streams;
  trx_buffer scratch;
} trx_h5_file;

/* An attribute or a dataset. */
typedef struct {
  hid_t id, type;
  bool is_attribute;
  trx_shape shape;
  bool can_grow;
  bool is_filtered;
  int64_t chunk; /* elements along the first axis; 0 if it has no chunks */
} trx_h5_object;

#define TRX_NO_OBJECT ((trx_h5_object){.id = H5I_INVALID_HID, .type = H5I_INVALID_HID})

/* container.c */
trx_rc trx_h5_open(trx_h5_file* file, const char* path, bool writable, bool* is_new);
trx_rc trx_h5_commit(trx_h5_file* file, bool sync);
trx_rc trx_h5_close(trx_h5_file* file);
trx_rc trx_h5_check_health(const trx_h5_file* file);

/* Comes before a write of this many bytes, while the contents are consistent. */
trx_rc trx_h5_before_write(trx_h5_file* file, size_t size);

/* After a change that stopped halfway: nothing more is committed. */
void trx_h5_abandon(trx_h5_file* file);

/* Failures with HDF5's own account of the cause. The second abandons the file. */
trx_rc trx_h5_cannot_read(const char* name);
trx_rc trx_h5_cannot_write(trx_h5_file* file, const char* name);

/* Closes an identifier of any kind, if it is valid. */
void trx_h5_drop(hid_t id);

/* object.c. Opening gives TREXIO_HAS_NOT for what is absent. */
trx_rc trx_h5_open_group(trx_h5_file* file, const char* name, bool create, hid_t* group);
trx_rc trx_h5_open_object(const trx_h5_file* file, hid_t group, const char* name,
                          trx_h5_object* object);
void trx_h5_close_object(trx_h5_object* object);
trx_rc trx_h5_unlink(trx_h5_file* file, hid_t group, const char* name);
hid_t trx_h5_memory_type(int32_t type);
hid_t trx_h5_transfer(const trx_h5_file* file, int32_t type);

/* values.c */
trx_rc trx_h5_read_numbers(const trx_h5_file* file, const trx_h5_object* object,
                           const trx_field* field, void* values);
trx_rc trx_h5_read_strings(const trx_h5_object* object, const trx_field* field, trx_buffer* packed);
trx_rc trx_h5_write(trx_h5_file* file, hid_t group, const trx_field* field, const trx_shape* shape,
                    const void* data, size_t size);

/* discover.c */
trx_rc trx_h5_discover(trx_h5_file* file, trx_field_visitor* visit, void* context);

#endif
