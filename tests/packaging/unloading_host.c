/* A program that unloads the library while it has a file open. */
#include <dlfcn.h>
#include <stdlib.h>

#include "trexio.h"

int main(int count, char** arguments) {
  void* library = count == 3 ? dlopen(arguments[1], RTLD_NOW) : NULL;
  trexio_t* (*open_file)(const char*, char, back_end_t, trexio_exit_code*);
  trexio_exit_code (*write_mo_num)(trexio_t*, int32_t);
  if (!library) return 1;
  *(void**)&open_file = dlsym(library, "trexio_open");
  *(void**)&write_mo_num = dlsym(library, "trexio_write_mo_num");
  return write_mo_num(open_file("file", 'w', atoi(arguments[2]), NULL), 7) || dlclose(library);
}
