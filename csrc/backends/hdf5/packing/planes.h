/* HDF5's shuffle: plane n has byte n of each of `count` records of `width` bytes. */
#ifndef TRX_PLANES_H
#define TRX_PLANES_H

#include "support/basics.h"

/* Planes start `stride` bytes apart. */
void trx_split_planes(uint8_t* planes, size_t stride, const uint8_t* records, size_t count,
                      size_t width);
void trx_join_planes(uint8_t* records, const uint8_t* planes, size_t stride, size_t count,
                     size_t width);

#endif
