/* What the first bytes of an HDF5 file say of the rest. */
#ifndef TRX_SUPERBLOCK_H
#define TRX_SUPERBLOCK_H

#include "journal.h"

typedef struct {
  int version;
  int address_bytes, length_bytes;
  int group_node_half, chunk_node_half; /* of the entries in a node of a B-tree; 0 if unknown */
  int64_t base; /* addresses count from here */
} trx_superblock;

/* From version 2 on, HDF5 gives a checksum to the superblock and to each object that is added. */
static inline bool trx_has_checksums(const trx_superblock* superblock) {
  return superblock->version >= 2;
}

trx_rc trx_read_superblock(const trx_journal* journal, trx_superblock* superblock);

#endif
