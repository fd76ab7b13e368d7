/* Groups, attributes and datasets. Opening gives TREXIO_HAS_NOT for what is absent. */
#ifndef TRX_OBJECT_H
#define TRX_OBJECT_H

#include "open_file.h"

/* For the groups of a file with checksums. */
bool trx_h5_set_group_layout(hid_t creation);

trx_rc trx_h5_create_group(trx_h5_file* file, const char* name, hid_t* group);
trx_rc trx_h5_open_group(trx_h5_file* file, const char* name, bool create, hid_t* group);
trx_rc trx_h5_open_object(const trx_h5_file* file, hid_t group, const char* name,
                          trx_h5_object* object);

/* In a file with checksums, whether they cover its elements and the way to them. */
bool trx_h5_is_protected(const trx_h5_object* object);

herr_t trx_h5_read_whole(const trx_h5_object* object, hid_t type, hid_t transfer, void* data);

/* If rc is a failure and the dataset needs a filter that HDF5 lacks, the message names that. */
trx_rc trx_h5_blame_filter(const trx_h5_object* object, const char* name, trx_rc rc);

/* Some elements of a dataset with one axis, and their place in memory. It is released in any case.
 */
typedef struct {
  hid_t memory, stored;
} trx_h5_range;

bool trx_h5_select(const trx_h5_object* object, int64_t start, int64_t count, trx_h5_range* range);
void trx_h5_release_range(const trx_h5_range* range);

void trx_h5_close_object(trx_h5_object* object);
trx_rc trx_h5_unlink(trx_h5_file* file, hid_t group, const char* name);
hid_t trx_h5_memory_type(int32_t type);

/* A transfer list that the file owns. If it cannot be made, the call that is given it fails. */
hid_t trx_h5_transfer(trx_h5_file* file, int32_t type);

#endif
