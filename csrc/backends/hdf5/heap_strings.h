/* Strings of variable length, which HDF5 keeps in its global heaps.
 *
 * Those have no checksum, so each string that we write is sealed: a checksum follows its
 * terminator, where other programs do not look. It goes when they replace the string, so it is
 * never stale. And since a damaged heap makes HDF5 crash or spin, it only tells us where a string
 * is. */
#ifndef TRX_HEAP_STRINGS_H
#define TRX_HEAP_STRINGS_H

#include "object.h"

/* Counts the strings that have no seal. */
trx_rc trx_read_heap_strings(trx_h5_file* file, const trx_h5_object* object, const char* name,
                             trx_buffer* packed, int64_t* unsealed);

/* Strings as HDF5 is to be given them. All zeros but for a negative type can be released. */
typedef struct {
  hid_t type;
  hvl_t* elements;
  trx_buffer bytes;
} trx_sealed_strings;

/* They get their seals only in a file with checksums. */
trx_rc trx_seal_strings(trx_h5_file* file, const char* packed, size_t size, int64_t count,
                        trx_sealed_strings* sealed);
void trx_release_sealed(trx_sealed_strings* sealed);

/* To convert such strings HDF5 clears a buffer, by default of a mebibyte. Returns a transfer list
 * with a small one, to be dropped, or a negative number. */
hid_t trx_transfer_for_strings(void);

#endif
