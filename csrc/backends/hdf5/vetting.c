#include "vetting.h"

#include <errno.h>
#include <string.h>

#include "backends/heaps.h"
#include "old_messages.h"

#define HEADER_PREFIX 16
#define CONTINUATION 16

typedef struct {
  uint64_t address, size;
} piece;

/* The address is one of HDF5's. */
static int fetch(trx_vetting* vetting, piece wanted, trx_cursor* cursor) {
  const int64_t base = vetting->superblock->base;
  const uint64_t end = (uint64_t)(vetting->journal->length - base);
  if (wanted.address > end || wanted.size > end - wanted.address) return TRX_UNSOUND;
  if (trx_reserve(&vetting->bytes, (size_t)wanted.size + 1) != TREXIO_SUCCESS) return ENOMEM;
  *cursor = (trx_cursor){vetting->bytes.data, wanted.size, false};
  const bool is_read = trx_overlay_read(&vetting->journal->held, base + (int64_t)wanted.address,
                                        (size_t)wanted.size, vetting->bytes.data);
  return is_read ? 0 : errno ? errno : EIO;
}

static size_t piece_count(const trx_vetting* vetting) {
  return vetting->pieces.size / sizeof(piece);
}

static piece piece_at(const trx_vetting* vetting, size_t index) {
  return ((const piece*)(const void*)vetting->pieces.data)[index];
}

static bool is_in_a_piece(const trx_vetting* vetting, uint64_t address) {
  for (size_t i = 0; i < piece_count(vetting); i++) {
    if (address - piece_at(vetting, i).address < piece_at(vetting, i).size) return true;
  }
  return false;
}

/* Pieces that overlap could lead in a circle. */
static int add_piece(trx_vetting* vetting, piece added) {
  if (added.size == 0 || is_in_a_piece(vetting, added.address)) return TRX_UNSOUND;
  return trx_append(&vetting->pieces, &added, sizeof added) == TREXIO_SUCCESS ? 0 : ENOMEM;
}

static int vet_messages(trx_vetting* vetting, trx_header_facts* facts, trx_cursor messages) {
  int verdict = 0;
  while (verdict == 0 && messages.left > 0) {
    const unsigned type = (unsigned)trx_take_number(&messages, 2);
    const uint64_t size = trx_take_number(&messages, 2);
    const unsigned flags = (unsigned)trx_take_number(&messages, 4) & 0xff;
    trx_cursor body = trx_take_part(&messages, size);
    if (body.is_overrun || !trx_is_sound_message(facts, type, flags, body)) return TRX_UNSOUND;
    if (type != CONTINUATION) continue;
    const uint64_t address = trx_take_number(&body, vetting->superblock->address_bytes);
    const uint64_t length = trx_take_number(&body, vetting->superblock->length_bytes);
    verdict = add_piece(vetting, (piece){address, length});
  }
  return verdict;
}

/* The whole header is judged when HDF5 reads its start. HDF5 then goes on to its other pieces. */
static int vet_header(trx_vetting* vetting, uint64_t address, trx_cursor prefix) {
  trx_header_facts facts = {.superblock = vetting->superblock};
  const piece rest = {address + prefix.left, 1};
  if (is_in_a_piece(vetting, address)) return 0;
  vetting->pieces.size = 0;
  if (trx_take_number(&prefix, 1) != 1) return add_piece(vetting, rest); /* it has a checksum */
  trx_take_part(&prefix, 7);
  int verdict = add_piece(vetting, (piece){address + HEADER_PREFIX, trx_take_number(&prefix, 4)});
  for (size_t i = 0; verdict == 0 && i < piece_count(vetting); i++) {
    trx_cursor messages;
    verdict = fetch(vetting, piece_at(vetting, i), &messages);
    if (verdict == 0) verdict = vet_messages(vetting, &facts, messages);
  }
  if (verdict == 0 && !trx_do_facts_agree(&facts)) verdict = TRX_UNSOUND;
  if (verdict != 0) vetting->pieces.size = 0;
  return verdict;
}

static int vet_local_heap(trx_vetting* vetting, trx_cursor header) {
  const trx_superblock* superblock = vetting->superblock;
  trx_cursor data;
  trx_take_part(&header, 8);
  const uint64_t size = trx_take_number(&header, superblock->length_bytes);
  const uint64_t first_free = trx_take_number(&header, superblock->length_bytes);
  const uint64_t address = trx_take_number(&header, superblock->address_bytes);
  const int verdict = size == 0 ? TRX_UNSOUND : fetch(vetting, (piece){address, size}, &data);
  if (verdict != 0) return verdict;
  const trx_heap heap = {data.next, (size_t)size, superblock->length_bytes};
  return trx_free_list_ends(&heap, first_free) ? 0 : TRX_UNSOUND;
}

static bool starts_with(trx_cursor bytes, const char* signature, size_t size) {
  return bytes.left >= size && memcmp(bytes.next, signature, size) == 0;
}

/* A node of a B-tree: its entries must fit, and each child must be one level lower. The width of a
 * key follows from the size of the node, which HDF5 reads in one go. */
static int vet_node(trx_vetting* vetting, trx_cursor node) {
  const trx_superblock* superblock = vetting->superblock;
  const int address_bytes = superblock->address_bytes;
  trx_take_part(&node, 4);
  const uint64_t kind = trx_take_number(&node, 1), level = trx_take_number(&node, 1);
  const uint64_t used = trx_take_number(&node, 2);
  const uint64_t room =
      2 * (uint64_t)(kind == 0 ? superblock->group_node_half : superblock->chunk_node_half);
  if (room == 0) return 0;
  trx_take_part(&node, 2 * (uint64_t)address_bytes);
  if (used > room || node.left < room * (uint64_t)address_bytes) return TRX_UNSOUND;
  const uint64_t key_bytes = (node.left - room * (uint64_t)address_bytes) / (room + 1);
  for (uint64_t i = 0; level > 0 && i < used; i++) {
    trx_cursor child;
    trx_take_part(&node, key_bytes);
    const int verdict = fetch(vetting, (piece){trx_take_number(&node, address_bytes), 6}, &child);
    if (verdict != 0) return verdict;
    if (!starts_with(child, "TREE", 4) || (uint8_t)child.next[5] != level - 1) return TRX_UNSOUND;
  }
  return 0;
}

static int vet_symbols(const trx_superblock* superblock, trx_cursor node) {
  const uint64_t entry_bytes =
      (uint64_t)(superblock->length_bytes + superblock->address_bytes) + 24;
  trx_take_part(&node, 6);
  const uint64_t used = trx_take_number(&node, 2);
  return used * entry_bytes <= node.left ? 0 : TRX_UNSOUND;
}

int trx_vet(trx_vetting* vetting, H5FD_mem_t type, int64_t address, const char* bytes,
            size_t size) {
  const trx_cursor found = {bytes, size, false};
  if (type == H5FD_MEM_OHDR)
    return vet_header(vetting, (uint64_t)(address - vetting->superblock->base), found);
  if (type == H5FD_MEM_LHEAP &&
      starts_with(found, TRX_LOCAL_HEAP_SIGNATURE, TRX_HEAP_SIGNATURE_SIZE))
    return vet_local_heap(vetting, found);
  if (type == H5FD_MEM_BTREE && starts_with(found, "TREE", 4)) return vet_node(vetting, found);
  if (type == H5FD_MEM_BTREE && starts_with(found, "SNOD", 4))
    return vet_symbols(vetting->superblock, found);
  return 0;
}

void trx_release_vetting(trx_vetting* vetting) {
  trx_release(&vetting->pieces);
  trx_release(&vetting->bytes);
}
