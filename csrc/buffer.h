/* Memory that grows with its contents. */
#ifndef TRX_BUFFER_H
#define TRX_BUFFER_H

#include <stdarg.h>
#include <stddef.h>

#include "trexio.h"

#ifdef __GNUC__
#define TRX_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#else
#define TRX_PRINTF(format_at, first_at)
#endif

#define TRX_MIN(a, b) ((a) < (b) ? (a) : (b))
#define TRX_MAX(a, b) ((a) > (b) ? (a) : (b))
#define TRX_KIB INT64_C(1024)
#define TRX_MIB (1024 * TRX_KIB)

/* All zeros is an empty buffer. */
typedef struct {
  char* data;
  size_t size;
  size_t capacity;
} trx_buffer;

/* Makes room for this many more bytes. */
trexio_exit_code trx_reserve(trx_buffer* buffer, size_t extra);
trexio_exit_code trx_append(trx_buffer* buffer, const void* bytes, size_t size);

/* Appends the text and a terminator. Strings laid end to end like this are called "packed". */
trexio_exit_code trx_pack(trx_buffer* buffer, const char* text, size_t length);
void trx_release(trx_buffer* buffer);

/* Each returns memory to free, or NULL. */
void* trx_allocate(int64_t count, size_t element_size);
char* trx_format(const char* format, ...) TRX_PRINTF(1, 2);
char* trx_format_list(const char* format, va_list arguments) TRX_PRINTF(1, 0);

#endif
