/* What the first bytes of an HDF5 file say of the rest. */
#ifndef TRX_SUPERBLOCK_H
#define TRX_SUPERBLOCK_H

#include "journal.h"

typedef struct {
  int version;
  int address_bytes, length_bytes;
  int group_node_half, chunk_node_half; /* of the entries in a node of a B-tree; 0 if unknown */
  int stand_in_root; /* if not 0, the stored one is damaged, and the root group is taken to be here
                      */
  int64_t base;      /* addresses count from here */
} trx_superblock;

/* From version 2 on, HDF5 gives a checksum to the superblock and to each object that is added. */
static inline bool trx_has_checksums(const trx_superblock* superblock) {
  return superblock->version >= 2;
}

trx_rc trx_read_superblock(const trx_journal* journal, trx_superblock* superblock);

/* For a salvage: assumes what HDF5 writes by default, if the root group is where it then lies. */
bool trx_assume_superblock(const trx_journal* journal, trx_superblock* superblock);

/* Replaces what HDF5 has read by a superblock of version 0, which needs no checksum. */
void trx_stand_in(const trx_superblock* superblock, int64_t length, int64_t address, void* bytes,
                  size_t size);

#endif
