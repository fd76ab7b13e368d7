/* A strtod that rounds correctly, to compare with. MinGW's own does not; that of Windows does. */
#ifndef TRUE_STRTOD_H
#define TRUE_STRTOD_H

#include "check.h"

#ifdef _WIN32
#include <windows.h>

static inline double true_strtod(const char* text) {
  typedef double parser(const char*, char**);
  static parser* parse;
  if (!parse) parse = (parser*)(void (*)(void))GetProcAddress(LoadLibraryA("ucrtbase"), "strtod");
  CHECK(parse != NULL);
  return parse(text, NULL);
}
#else
static inline double true_strtod(const char* text) { return strtod(text, NULL); }
#endif

#endif
