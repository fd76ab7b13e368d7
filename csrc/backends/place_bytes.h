/* The bytes of a single file, be it on the disk or with the caller. */
#ifndef TRX_PLACE_BYTES_H
#define TRX_PLACE_BYTES_H

#include "backend.h"

/* As trx_file_size and trx_read_at. */
int64_t trx_place_size(const trx_place* place);
int64_t trx_read_place(const trx_place* place, void* bytes, size_t size, int64_t offset);

#endif
