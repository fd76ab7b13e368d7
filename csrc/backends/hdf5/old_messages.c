/* The layouts are those of the HDF5 File Format Specification, version 3.0, section IV.A.2. */
#include "old_messages.h"

#include <string.h>

#include "support/words.h"

enum {
  DATASPACE = 1,
  DATATYPE = 3,
  OLD_FILL = 4,
  FILL = 5,
  LAYOUT = 8,
  FILTERS = 11,
  ATTRIBUTE = 12
};
enum { INTEGER, FLOAT, TIME, STRING, BITS, OPAQUE, COMPOUND, REFERENCE, ENUM, SEQUENCE, ARRAY };
enum { COMPACT, CONTIGUOUS, CHUNKED };

#define IS_SHARED 2
#define MOST_AXES 32
#define DEEPEST_TYPE 32
#define WIDEST_NUMBER 64 /* bytes */

trx_cursor trx_take_part(trx_cursor* cursor, uint64_t bytes) {
  cursor->is_overrun |= bytes > cursor->left;
  if (cursor->is_overrun) return (trx_cursor){cursor->next, 0, true};
  const trx_cursor part = {cursor->next, bytes, false};
  cursor->next += bytes;
  cursor->left -= bytes;
  return part;
}

uint64_t trx_take_number(trx_cursor* cursor, int bytes) {
  const trx_cursor part = trx_take_part(cursor, (uint64_t)bytes);
  return part.is_overrun ? 0 : trx_load_number(part.next, bytes);
}

static uint64_t padded(uint64_t size, bool is_padded) {
  return is_padded ? (size + 7) / 8 * 8 : size;
}

static void take_name(trx_cursor* body, bool is_padded) {
  trx_take_part(body, padded(strnlen(body->next, (size_t)body->left) + 1, is_padded));
}

static bool take_dataspace(trx_cursor* body, int length_bytes, int* rank, uint64_t* elements) {
  const uint64_t version = trx_take_number(body, 1);
  *rank = (int)trx_take_number(body, 1);
  const bool has_limits = trx_take_number(body, 1) & 1;
  const bool is_null = trx_take_number(body, version == 1 ? 5 : 1) == 2 && version != 1;
  trx_cursor extents = trx_take_part(body, (uint64_t)(*rank * length_bytes));
  *elements = !is_null;
  for (int axis = 0; axis < *rank; axis++) {
    const uint64_t extent = trx_take_number(&extents, length_bytes);
    if (has_limits && extent > trx_take_number(body, length_bytes)) return false;
    if (extent > 0 && *elements > (uint64_t)INT64_MAX / extent) return false;
    *elements *= extent;
  }
  return *rank <= MOST_AXES && !body->is_overrun;
}

static bool take_bit_range(trx_cursor* body, uint64_t size) {
  const uint64_t offset = trx_take_number(body, 2), precision = trx_take_number(body, 2);
  return precision > 0 && offset + precision <= 8 * size && size <= WIDEST_NUMBER;
}

static bool take_float(trx_cursor* body, uint64_t size, uint64_t sign_position) {
  bool is_sound = take_bit_range(body, size) && sign_position < 8 * size;
  for (int part = 0; part < 2; part++) { /* the exponent and the mantissa */
    const uint64_t position = trx_take_number(body, 1), bits = trx_take_number(body, 1);
    is_sound &= bits > 0 && position + bits <= 8 * size;
  }
  trx_take_part(body, 4);
  return is_sound;
}

typedef struct {
  const trx_superblock* superblock;
  int depth;
} type_context;

static bool take_datatype(trx_cursor* body, type_context context, uint64_t* size);

static bool take_members(trx_cursor* body, type_context context, uint64_t version, uint64_t count,
                         uint64_t size) {
  int offset_bytes = version < 3 ? 4 : 1;
  while (offset_bytes < 4 && size >> 8 * offset_bytes) offset_bytes++;
  for (uint64_t i = 0; i < count; i++) {
    uint64_t member_size;
    take_name(body, version < 3);
    const uint64_t offset = trx_take_number(body, offset_bytes);
    if (version == 1) trx_take_part(body, 28);
    if (!take_datatype(body, context, &member_size) || offset + member_size > size) return false;
  }
  return true;
}

static bool take_enum(trx_cursor* body, type_context context, uint64_t version, uint64_t count,
                      uint64_t size) {
  uint64_t base_size;
  if (!take_datatype(body, context, &base_size)) return false;
  for (uint64_t i = 0; i < count; i++) take_name(body, version < 3);
  trx_take_part(body, count * base_size);
  return base_size == size;
}

static bool take_array(trx_cursor* body, type_context context, uint64_t version) {
  uint64_t base_size;
  const uint64_t rank = trx_take_number(body, 1);
  trx_take_part(body, version < 3 ? 3 + 8 * rank : 4 * rank);
  return rank <= MOST_AXES && take_datatype(body, context, &base_size);
}

/* A class that came later is left to the HDF5 that knows it. */
static bool take_datatype(trx_cursor* body, type_context context, uint64_t* size) {
  const uint64_t first = trx_take_number(body, 1), flags = trx_take_number(body, 3);
  const uint64_t class = first % 16, version = first / 16;
  uint64_t base_size;
  bool is_sound = true;
  *size = trx_take_number(body, 4);
  if (*size == 0 || ++context.depth > DEEPEST_TYPE) return false;
  if (class == INTEGER || class == BITS) is_sound = take_bit_range(body, *size);
  else if (class == FLOAT) is_sound = take_float(body, *size, flags >> 8 & 0xff);
  else if (class == TIME) trx_take_part(body, 2);
  else if (class == OPAQUE) trx_take_part(body, flags & 0xff);
  else if (class == COMPOUND)
    is_sound = take_members(body, context, version, flags & 0xffff, *size);
  else if (class == ENUM) is_sound = take_enum(body, context, version, flags & 0xffff, *size);
  else if (class == ARRAY) is_sound = take_array(body, context, version);
  else if (class == SEQUENCE)
    is_sound = flags % 16 <= 1 && *size == 8 + (uint64_t)context.superblock->address_bytes &&
               take_datatype(body, context, &base_size);
  else if (class > ARRAY) is_sound = version > 4;
  return is_sound && !body->is_overrun;
}

static bool is_sound_attribute(const trx_superblock* superblock, trx_cursor body) {
  const uint64_t version = trx_take_number(&body, 1), shared = trx_take_number(&body, 1);
  trx_cursor sizes = trx_take_part(&body, 6), parts[3];
  uint64_t size, elements;
  int rank;
  if (version >= 3) trx_take_part(&body, 1);
  for (int i = 0; i < 3; i++)
    parts[i] = trx_take_part(&body, padded(trx_take_number(&sizes, 2), version == 1));
  take_name(&parts[0], false);
  if (body.is_overrun || parts[0].is_overrun) return false;
  if (version > 1 && shared) return true;
  return take_datatype(&parts[1], (type_context){superblock, 0}, &size) &&
         take_dataspace(&parts[2], superblock->length_bytes, &rank, &elements) &&
         elements <= body.left / size;
}

static bool take_fill(trx_header_facts* facts, trx_cursor* body, bool has_version) {
  const uint64_t version = has_version ? trx_take_number(body, 1) : 0;
  if (version == 1 || version == 2) {
    trx_take_part(body, 2);
    if (!trx_take_number(body, 1)) return true;
  }
  if (version >= 3 && !(trx_take_number(body, 1) & 0x20)) return true;
  facts->fill_size = trx_take_number(body, 4);
  if (facts->fill_size == UINT32_MAX) facts->fill_size = 0; /* there is none */
  trx_take_part(body, facts->fill_size);
  return true;
}

static bool take_chunk(trx_header_facts* facts, trx_cursor* body) {
  uint64_t bytes = 1;
  for (int axis = 0; axis < facts->chunk_rank; axis++) {
    bytes *= facts->chunk_element_size = trx_take_number(body, 4);
    if (bytes == 0 || bytes > UINT32_MAX) return false;
  }
  return facts->chunk_rank >= 2;
}

/* Version 4 is left to HDF5, which writes it only into headers with checksums. */
static bool take_layout(trx_header_facts* facts, trx_cursor* body) {
  const uint64_t version = trx_take_number(body, 1);
  const int address_bytes = facts->superblock->address_bytes;
  if (version > 3) return true;
  int axes = version < 3 ? (int)trx_take_number(body, 1) : 0;
  const uint64_t class = trx_take_number(body, 1);
  if (version < 3) trx_take_part(body, 5);
  else if (class == CHUNKED) axes = (int)trx_take_number(body, 1);
  if (class != COMPACT) trx_take_part(body, (uint64_t)address_bytes);
  if (class == CHUNKED) {
    facts->chunk_rank = axes;
    return take_chunk(facts, body);
  }
  trx_take_part(body, 4 * (uint64_t)axes);
  facts->is_compact = class == COMPACT;
  if (facts->is_compact) {
    facts->compact_size = trx_take_number(body, version < 3 ? 4 : 2);
    trx_take_part(body, facts->compact_size);
  }
  return class < CHUNKED;
}

static bool take_filters(trx_cursor* body) {
  const uint64_t version = trx_take_number(body, 1), count = trx_take_number(body, 1);
  if (version == 1) trx_take_part(body, 6);
  for (uint64_t i = 0; i < count; i++) {
    const bool has_name = trx_take_number(body, 2) >= 256 || version == 1;
    const uint64_t name_size = has_name ? trx_take_number(body, 2) : 0;
    trx_take_part(body, 2);
    const uint64_t parameters = trx_take_number(body, 2);
    trx_cursor name = trx_take_part(body, name_size);
    if (name_size > 0) take_name(&name, false);
    if (name.is_overrun) return false;
    trx_take_part(body, padded(4 * parameters, version == 1));
  }
  return true;
}

/* Only a type can be shared in this format, and then the message has an address. */
static bool is_sound_reference(unsigned type, trx_cursor body) {
  const uint64_t version = trx_take_number(&body, 1);
  return type == DATATYPE && version >= 1 && version <= 3;
}

bool trx_is_sound_message(trx_header_facts* facts, unsigned type, unsigned flags, trx_cursor body) {
  const trx_superblock* superblock = facts->superblock;
  bool is_sound = true;
  if (flags & IS_SHARED) return trx_has_checksums(superblock) || is_sound_reference(type, body);
  if (type == ATTRIBUTE) return is_sound_attribute(superblock, body);
  if (type == DATASPACE)
    is_sound = take_dataspace(&body, superblock->length_bytes, &facts->rank, &facts->elements);
  else if (type == DATATYPE)
    is_sound = take_datatype(&body, (type_context){superblock, 0}, &facts->element_size);
  else if (type == OLD_FILL || type == FILL) is_sound = take_fill(facts, &body, type == FILL);
  else if (type == LAYOUT) is_sound = take_layout(facts, &body);
  else if (type == FILTERS) is_sound = take_filters(&body);
  return is_sound && !body.is_overrun;
}

bool trx_do_facts_agree(const trx_header_facts* facts) {
  const uint64_t size = facts->element_size;
  if (facts->chunk_rank > 0 && facts->chunk_rank != facts->rank + 1) return false;
  if (size == 0) return true;
  return (facts->fill_size == 0 || facts->fill_size == size) &&
         (facts->chunk_rank == 0 || facts->chunk_element_size == size) &&
         (!facts->is_compact || facts->elements <= facts->compact_size / size);
}
