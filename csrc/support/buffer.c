#include "buffer.h"

#include <stdlib.h>
#include <string.h>

trx_rc trx_reserve(trx_buffer* buffer, size_t extra) {
  if (buffer->data && extra <= buffer->capacity - buffer->size) return TREXIO_SUCCESS;
  if (extra > SIZE_MAX / 4 - buffer->size) return trx_no_memory();
  const size_t capacity = TRX_MAX(buffer->size + extra, 2 * buffer->capacity + 64);
  char* data = realloc(buffer->data, capacity);
  if (!data) return trx_no_memory();
  buffer->data = data;
  buffer->capacity = capacity;
  return TREXIO_SUCCESS;
}

trx_rc trx_append(trx_buffer* buffer, const void* bytes, size_t size) {
  TRY(trx_reserve(buffer, size));
  if (size > 0) memcpy(buffer->data + buffer->size, bytes, size);
  buffer->size += size;
  return TREXIO_SUCCESS;
}

trx_rc trx_pack(trx_buffer* buffer, const char* text, size_t length) {
  TRY(trx_append(buffer, text, length));
  return trx_append(buffer, "", 1);
}

void trx_release(trx_buffer* buffer) {
  free(buffer->data);
  *buffer = (trx_buffer){0};
}
