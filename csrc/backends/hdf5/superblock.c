#include "superblock.h"

#include <errno.h>

#include "support/words.h"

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
    return trx_fail(TREXIO_OPEN_ERROR, "damaged: HDF5's superblock is cut short or changed");
  read_node_sizes(bytes, superblock);
  return TREXIO_SUCCESS;
}
