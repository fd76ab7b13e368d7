#include "buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "error.h"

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

void* trx_allocate(int64_t count, size_t element_size) {
  if (count < 0 || (uint64_t)count > SIZE_MAX / 2 / element_size) return NULL;
  return malloc(TRX_MAX((size_t)count * element_size, 1));
}

char* trx_format_list(const char* format, va_list arguments) {
  va_list again;
  va_copy(again, arguments);
  const int length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  char* text = length < 0 ? NULL : malloc((size_t)length + 1);
  if (text) vsnprintf(text, (size_t)length + 1, format, arguments);
  return text;
}

char* trx_format(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char* text = trx_format_list(format, arguments);
  va_end(arguments);
  return text;
}
