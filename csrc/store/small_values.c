#include "small_values.h"

#include <stdlib.h>
#include <string.h>

#define MOST_KEPT_BYTES (4 * TRX_KIB)

static trx_rc keep(trx_entry* entry, const void* bytes, size_t size) {
  if (size == 0 || size > MOST_KEPT_BYTES) return TREXIO_SUCCESS;
  if (!(entry->kept = malloc(size))) return trx_no_memory();
  memcpy(entry->kept, bytes, size);
  entry->kept_size = size;
  return TREXIO_SUCCESS;
}

trx_rc trx_load_numbers(trx_store* store, trx_entry* entry, int64_t count, void* values) {
  if (entry->kept) {
    memcpy(values, entry->kept, entry->kept_size);
    return TREXIO_SUCCESS;
  }
  TRY(store->backend->read_numbers(store->state, entry->stored, count, values));
  return keep(entry, values, (size_t)count * TRX_WORD);
}

trx_rc trx_load_strings(trx_store* store, trx_entry* entry, int64_t count, trx_buffer* packed) {
  if (entry->kept) return trx_append(packed, entry->kept, entry->kept_size);
  TRY(store->backend->read_strings(store->state, entry->stored, count, packed));
  return keep(entry, packed->data, packed->size);
}
