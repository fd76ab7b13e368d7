#include "heaps.h"

#include <string.h>

#include "support/words.h"

#define END_OF_LIST 1
#define LOCAL_HEADER 32

bool trx_heap_object_at(const trx_heap* heap, size_t position, trx_heap_object* object) {
  if (position > heap->size || heap->size - position < TRX_HEAP_HEADER) return false;
  const char* header = heap->bytes + position;
  const uint64_t size = trx_load_number(header + 8, heap->length_bytes);
  if (size > heap->size - position) return false;
  object->number = (unsigned)trx_load_number(header, 2);
  object->start = position + TRX_HEAP_HEADER;
  object->size = (size_t)size;
  /* The size of free space includes its header. */
  object->next =
      object->number == 0 ? position + object->size : object->start + (object->size + 7) / 8 * 8;
  return object->next > position && object->next <= heap->size;
}

/* HDF5 itself stops at a block that is out of place, as is usual in a deleted heap. */
bool trx_free_list_ends(const trx_heap* data, uint64_t block) {
  const size_t width = (size_t)data->length_bytes;
  for (size_t steps = 0; block != END_OF_LIST && block < data->size; steps++) {
    if (steps > data->size || data->size - block < 2 * width) return false;
    const uint64_t size = trx_load_number(data->bytes + block + width, data->length_bytes);
    if (size > data->size - block) break;
    block = trx_load_number(data->bytes + block, data->length_bytes);
    if (block == 0) break;
  }
  return true;
}

static bool is_sound_global_heap(const char* bytes, size_t room) {
  const uint64_t size = trx_load_word(bytes + 8);
  if (size > room) return false;
  const trx_heap heap = {bytes, (size_t)size, 8};
  trx_heap_object object = {.next = TRX_HEAP_HEADER};
  while (object.next + TRX_HEAP_HEADER <= heap.size) {
    if (!trx_heap_object_at(&heap, object.next, &object)) return false;
  }
  return true;
}

static bool is_sound_local_heap(const char* header, const char* file, size_t file_size) {
  const uint64_t size = trx_load_word(header + 8), address = trx_load_word(header + 24);
  if (address > file_size || size > file_size - address) return true; /* HDF5 cannot read it */
  const trx_heap data = {file + address, (size_t)size, 8};
  return trx_free_list_ends(&data, trx_load_word(header + 16));
}

bool trx_has_sound_heaps(const char* bytes, size_t size) {
  const uint64_t global = trx_load_word(TRX_GLOBAL_HEAP_SIGNATURE "\0\0");
  const uint64_t local = trx_load_word(TRX_LOCAL_HEAP_SIGNATURE "\0\0");
  const uint64_t without_padding = (UINT64_C(1) << 8 * TRX_HEAP_SIGNATURE_SIZE) - 1;
  for (size_t at = 0; at + LOCAL_HEADER <= size; at++) {
    const uint64_t found = trx_load_word(bytes + at) & without_padding;
    if (found == global && !is_sound_global_heap(bytes + at, size - at)) return false;
    if (found == local && !is_sound_local_heap(bytes + at, bytes, size)) return false;
  }
  return true;
}
