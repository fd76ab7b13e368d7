/* The Fletcher-32 checksum as HDF5 has it: over big-endian pairs of bytes, starting from zero. */
#ifndef TRX_FLETCHER_H
#define TRX_FLETCHER_H

#include "support/basics.h"

uint32_t trx_fletcher32(const uint8_t* bytes, size_t size);

#endif
