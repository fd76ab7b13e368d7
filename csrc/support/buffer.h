/* Memory that grows with its contents. */
#ifndef TRX_BUFFER_H
#define TRX_BUFFER_H

#include "error.h"

/* All zeros is an empty buffer. */
typedef struct {
  char* data;
  size_t size;
  size_t capacity;
} trx_buffer;

/* Makes room for this many more bytes. */
trx_rc trx_reserve(trx_buffer* buffer, size_t extra);
trx_rc trx_append(trx_buffer* buffer, const void* bytes, size_t size);

/* Appends the text and a terminator. Strings laid end to end like this are called "packed". */
trx_rc trx_pack(trx_buffer* buffer, const char* text, size_t length);
void trx_release(trx_buffer* buffer);

#endif
