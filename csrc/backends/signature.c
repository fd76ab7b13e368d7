#include "signature.h"

#include <string.h>

#include "place_bytes.h"

static trx_signature signature_at(const trx_place* place, int64_t offset) {
  char found[TRX_SIGNATURE_SIZE] = {0};
  if (trx_read_place(place, found, sizeof found, offset) < 0) return TRX_SIGNATURE_UNREADABLE;
  if (memcmp(found, TRX_HDF5_SIGNATURE, sizeof found) == 0) return TRX_SIGNATURE_WHOLE;
  if (memcmp(found, TRX_APPLYING_MARK, sizeof found) == 0) return TRX_SIGNATURE_APPLYING;
  if (offset == 0 && memcmp(found, TRX_DRAFT_MARK, sizeof found) == 0) return TRX_SIGNATURE_DRAFT;
  return TRX_SIGNATURE_ABSENT;
}

trx_signature trx_find_signature(const trx_place* place, int64_t size, int64_t* offset) {
  for (*offset = 0; *offset < size; *offset = TRX_MAX(512, 2 * *offset)) {
    const trx_signature found = signature_at(place, *offset);
    if (found != TRX_SIGNATURE_ABSENT) return found;
  }
  *offset = 0;
  return TRX_SIGNATURE_ABSENT;
}
