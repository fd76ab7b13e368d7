/* The heaps in which HDF5 keeps strings and names. They have no checksum, and HDF5 trusts them: it
 * steps through a global heap by the sizes of its objects, of which one may be 0, and through a
 * local one by a list of free blocks, which may be a circle. Nothing here calls HDF5. */
#ifndef TRX_HEAPS_H
#define TRX_HEAPS_H

#include <stdbool.h>

#include "support/basics.h"

#define TRX_GLOBAL_HEAP_SIGNATURE "GCOL\1"
#define TRX_LOCAL_HEAP_SIGNATURE "HEAP\0"
#define TRX_HEAP_SIGNATURE_SIZE 5

/* Of a global heap, and of each object in it. Both have their size from the ninth byte on. */
#define TRX_HEAP_HEADER 16

/* Some bytes of a file, whose lengths take `length_bytes` each. */
typedef struct {
  const char* bytes;
  size_t size;
  int length_bytes;
} trx_heap;

typedef struct {
  unsigned number; /* 0 for free space */
  size_t start, size;
  size_t next;
} trx_heap_object;

/* False if no whole object stands at this position of a global heap. */
bool trx_heap_object_at(const trx_heap* heap, size_t position, trx_heap_object* object);

/* Whether the list of free blocks in the data of a local heap has an end. */
bool trx_free_list_ends(const trx_heap* data, uint64_t first_block);

/* For a file that another copy of HDF5 is to read: judges all that looks like a heap in it. */
bool trx_has_sound_heaps(const char* bytes, size_t size);

#endif
