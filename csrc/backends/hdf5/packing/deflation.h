/* The zlib format. Each plane gets blocks of its own, made by the means that suits it. */
#ifndef TRX_DEFLATION_H
#define TRX_DEFLATION_H

#include "support/error.h"

/* Planes that lie end to end. Each has zeros after its first `filled` bytes. */
typedef struct {
  const uint8_t* bytes;
  size_t count, length, filled;
} trx_planes;

/* The working memory of one thread, for one level. */
typedef struct trx_deflater trx_deflater;

/* The most that trx_deflate makes of these planes. */
size_t trx_deflate_bound(size_t count, size_t length);

/* *deflater is NULL at first, and is to be freed after a failure too. */
trx_rc trx_deflate(trx_deflater** deflater, int level, const trx_planes* planes, uint8_t* packed,
                   size_t* packed_size);
void trx_free_deflater(trx_deflater* deflater);

/* TREXIO_FILE_ERROR unless the data are sound, and give exactly `size` bytes. */
trx_rc trx_inflate(const uint8_t* packed, size_t packed_size, uint8_t* bytes, size_t size);

#endif
