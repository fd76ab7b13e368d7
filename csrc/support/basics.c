#include "basics.h"

#include <stdio.h>
#include <stdlib.h>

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
