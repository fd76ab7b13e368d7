#include "superblock.h"

#include <errno.h>

#include "backends/signature.h"
#include "support/words.h"

/* The root group follows the superblock, which has one of these sizes. */
#define OLD_SIZE 96
#define NEW_SIZE 48

#define USUAL_LEAF_HALF 4
#define USUAL_GROUP_NODE_HALF 16
#define USUAL_CHUNK_NODE_HALF 32

static bool is_width(int bytes) { return bytes == 2 || bytes == 4 || bytes == 8; }

/* From version 2 on, other sizes of nodes than the usual ones stand in an extension. */
static void read_node_sizes(const uint8_t* bytes, trx_superblock* superblock) {
  const int width = superblock->address_bytes;
  if (superblock->version < 2) {
    superblock->group_node_half = (int)trx_load_number(bytes + 18, 2);
    superblock->chunk_node_half =
        superblock->version == 1 ? (int)trx_load_number(bytes + 24, 2) : USUAL_CHUNK_NODE_HALF;
  } else if (trx_load_number(bytes + 12 + width, width) == UINT64_MAX >> 8 * (8 - width)) {
    superblock->group_node_half = USUAL_GROUP_NODE_HALF;
    superblock->chunk_node_half = USUAL_CHUNK_NODE_HALF;
  }
}

trx_rc trx_read_superblock(const trx_journal* journal, trx_superblock* superblock) {
  uint8_t bytes[32];
  if (!trx_overlay_read(&journal->held, journal->signature, sizeof bytes, bytes))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read");
  const uint8_t* widths = bytes + (bytes[8] < 2 ? 13 : 9);
  *superblock = (trx_superblock){.version = bytes[8],
                                 .address_bytes = widths[0],
                                 .length_bytes = widths[1],
                                 .base = journal->signature};
  if (!is_width(widths[0]) || !is_width(widths[1]))
    return trx_fail(TREXIO_OPEN_ERROR,
                    "damaged: HDF5's superblock is cut short or changed" TRX_SALVAGE_ADVICE);
  read_node_sizes(bytes, superblock);
  return TREXIO_SUCCESS;
}

bool trx_assume_superblock(const trx_journal* journal, trx_superblock* superblock) {
  char bytes[OLD_SIZE + 2];
  if (!trx_overlay_read(&journal->held, journal->signature, sizeof bytes, bytes)) return false;
  const bool is_new = memcmp(bytes + NEW_SIZE, "OHDR", 4) == 0;
  *superblock = (trx_superblock){.address_bytes = 8,
                                 .length_bytes = 8,
                                 .group_node_half = USUAL_GROUP_NODE_HALF,
                                 .chunk_node_half = USUAL_CHUNK_NODE_HALF,
                                 .stand_in_root = is_new ? NEW_SIZE : OLD_SIZE,
                                 .base = journal->signature};
  return is_new || trx_load_number(bytes + OLD_SIZE, 2) == 1;
}

void trx_stand_in(const trx_superblock* superblock, int64_t length, int64_t address, void* bytes,
                  size_t size) {
  char whole[OLD_SIZE] = TRX_HDF5_SIGNATURE;
  const int64_t offset = address - superblock->base;
  whole[13] = whole[14] = 8;
  whole[16] = USUAL_LEAF_HALF;
  whole[18] = USUAL_GROUP_NODE_HALF;
  trx_store_word(whole + 24, (uint64_t)superblock->base);
  trx_store_word(whole + 32, UINT64_MAX); /* no free space */
  trx_store_word(whole + 40, (uint64_t)length);
  trx_store_word(whole + 48, UINT64_MAX); /* no driver */
  trx_store_word(whole + 64, (uint64_t)superblock->stand_in_root);
  if (offset >= 0 && offset < OLD_SIZE)
    memcpy(bytes, whole + offset, TRX_MIN(size, (size_t)(OLD_SIZE - offset)));
}
