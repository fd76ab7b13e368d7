/* Limits, sizes, and memory that the caller frees. */
#ifndef TRX_BASICS_H
#define TRX_BASICS_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

/* To MinGW's GCC, plain "printf" is Microsoft's, which we do not call. */
#if defined(__MINGW32__) && !defined(__clang__)
#define TRX_PRINTF(format_at, first_at) __attribute__((format(gnu_printf, format_at, first_at)))
#elif defined(__GNUC__)
#define TRX_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#else
#define TRX_PRINTF(format_at, first_at)
#endif

#ifdef _MSC_VER
#define TRX_THREAD_LOCAL __declspec(thread)
#else
#define TRX_THREAD_LOCAL __thread
#endif

#define TRX_MIN(a, b) ((a) < (b) ? (a) : (b))
#define TRX_MAX(a, b) ((a) > (b) ? (a) : (b))
#define TRX_KIB INT64_C(1024)
#define TRX_MIB (1024 * TRX_KIB)

/* Each returns memory to free, or NULL. */
void* trx_allocate(int64_t count, size_t element_size);
char* trx_format(const char* format, ...) TRX_PRINTF(1, 2);
char* trx_format_list(const char* format, va_list arguments) TRX_PRINTF(1, 0);

#endif
