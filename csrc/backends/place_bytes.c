#include "place_bytes.h"

#include <errno.h>
#include <string.h>

#include "support/system.h"

int64_t trx_place_size(const trx_place* place) {
  return trx_has_source(place) ? place->source.size : trx_file_size(place->fd);
}

int64_t trx_read_place(const trx_place* place, void* bytes, size_t size, int64_t offset) {
  const trx_source* source = &place->source;
  if (!trx_has_source(place)) return trx_read_at(place->fd, bytes, size, offset);
  const int64_t found = TRX_MIN((int64_t)size, source->size - offset);
  if (found <= 0) return 0;
  if (source->bytes) {
    memcpy(bytes, source->bytes + offset, (size_t)found);
    return found;
  }
  const int32_t failure = source->read_at(source->context, offset, found, bytes);
  if (!failure) return found;
  errno = failure > 0 ? failure : EIO;
  return -1;
}
