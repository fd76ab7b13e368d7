/* Our names, descriptors and error numbers as Windows has them. */
#ifndef TRX_WINDOWS_NAMES_H
#define TRX_WINDOWS_NAMES_H

#undef _WIN32_WINNT
#define _WIN32_WINNT 0x0602
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include "system.h"

/* A descriptor is the handle itself, of which Windows uses only 32 bits. So no byte is translated,
 * and the C library's limit on open files does not count. */
static inline HANDLE trx_handle_of(int fd) { return LongToHandle(fd); }

/* Sets errno from GetLastError, and gives false. */
bool trx_note_windows_error(void);

/* Each gives memory to free; or NULL, with errno. Paths are absolute, and of any length. */
wchar_t* trx_wide_path(int folder, const char* name);
wchar_t* trx_path_of_handle(HANDLE handle);
char* trx_narrow_name(const wchar_t* name);

#endif
