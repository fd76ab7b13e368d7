/* The records of a stream in its columns, which stay open between calls. */
#ifndef TRX_STREAMS_H
#define TRX_STREAMS_H

#include "open_file.h"

trx_rc trx_h5_has_stream(trx_h5_file* file, hid_t group, const trx_field* field);
trx_rc trx_h5_remove_stream(trx_h5_file* file, hid_t group, const trx_field* field);
trx_rc trx_h5_is_stream_protected(trx_h5_file* file, const trx_field* field, bool* is_protected);
trx_rc trx_h5_count_records(trx_h5_file* file, const trx_layout* layout, int64_t* count);
trx_rc trx_h5_read_records(trx_h5_file* file, const trx_layout* layout, int64_t offset,
                           int64_t count, int32_t* indices, void* values);
trx_rc trx_h5_append_records(trx_h5_file* file, const trx_layout* layout, int64_t count,
                             const int32_t* indices, const void* values);
trx_rc trx_h5_read_narrow_records(trx_h5_file* file, const trx_layout* layout, int64_t offset,
                                  int64_t count, void* indices, void* values);
trx_rc trx_h5_append_narrow_records(trx_h5_file* file, const trx_layout* layout, int64_t count,
                                    const void* indices, const void* values);

/* Comes before HDF5 flushes or closes the file: see packed_column.h. */
trx_rc trx_h5_settle_streams(trx_h5_file* file);
void trx_h5_close_streams(trx_h5_file* file);

#endif
