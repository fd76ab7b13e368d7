#include "superblock.h"

#include <errno.h>

static bool is_width(int bytes) { return bytes == 2 || bytes == 4 || bytes == 8; }

trx_rc trx_read_superblock(const trx_journal* journal, trx_superblock* superblock) {
  uint8_t bytes[16];
  if (!trx_overlay_read(&journal->held, journal->signature, sizeof bytes, bytes))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot read");
  const uint8_t* widths = bytes + (bytes[8] < 2 ? 13 : 9);
  *superblock = (trx_superblock){bytes[8], widths[0], widths[1], journal->signature};
  if (is_width(widths[0]) && is_width(widths[1])) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_OPEN_ERROR, "damaged: HDF5's superblock is cut short or changed");
}
