#include "heap_strings.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "backends/hdf5/packing/fletcher.h"
#include "backends/heaps.h"
#include "support/words.h"

/* The terminator, three bytes that end no text, and the checksum of the string and these four. */
#define SEAL_MARK "\0\xffTX"
#define MARK_BYTES 4
#define SEAL_BYTES (MARK_BYTES + TRX_CHECKSUM_BYTES)

/* Room for a thousand strings at a time. */
#define CONVERSION_BYTES (16 * TRX_KIB)

#define REFERENCE_TAG "trexio: the place of a string"

hid_t trx_transfer_for_strings(void) {
  const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
  if (transfer < 0 || H5Pset_buffer(transfer, CONVERSION_BYTES, NULL, NULL) >= 0) return transfer;
  trx_h5_drop(transfer);
  return H5I_INVALID_HID;
}

trx_rc trx_seal_strings(trx_h5_file* file, const char* packed, size_t size, int64_t count,
                        trx_sealed_strings* sealed) {
  const size_t seal = trx_has_checksums(&file->device.superblock) ? SEAL_BYTES : 0;
  if (!(sealed->elements = trx_allocate(count, sizeof(hvl_t)))) return trx_no_memory();
  TRY(trx_reserve(&sealed->bytes, size + (size_t)count * seal));
  char* next = sealed->bytes.data;
  for (int64_t i = 0; i < count; i++) {
    const size_t length = strlen(packed);
    memcpy(next, packed, length);
    if (seal) {
      memcpy(next + length, SEAL_MARK, MARK_BYTES);
      trx_fletcher32(next, length + MARK_BYTES, (uint8_t*)next + length + MARK_BYTES);
    }
    sealed->elements[i] = (hvl_t){length + seal, next};
    next += length + seal;
    packed += length + 1;
  }
  /* As a sequence of bytes, a string does not end at its terminator. */
  sealed->type = H5Tvlen_create(H5T_NATIVE_UCHAR);
  file->has_unflushed_strings = true;
  return sealed->type < 0 ? trx_h5_fail(TREXIO_FILE_ERROR, "write", "strings") : TREXIO_SUCCESS;
}

void trx_release_sealed(trx_sealed_strings* sealed) {
  trx_h5_drop(sealed->type);
  free(sealed->elements);
  trx_release(&sealed->bytes);
}

/* A conversion that leaves each element as it is stored: a length, an address and a number. */
static herr_t keep_references(hid_t from, hid_t to, H5T_cdata_t* state, size_t count, size_t stride,
                              size_t background_stride, void* data, void* background,
                              hid_t transfer) {
  (void)count, (void)stride, (void)background_stride, (void)data, (void)background, (void)transfer;
  if (state->command != H5T_CONV_INIT) return 0;
  char* tag = H5Tget_tag(to);
  const bool is_ours = tag && strcmp(tag, REFERENCE_TAG) == 0;
  H5free_memory(tag);
  state->need_bkg = H5T_BKG_NO;
  return is_ours && H5Tget_size(from) == H5Tget_size(to) ? 0 : -1;
}

/* The conversion is taken back at once, as HDF5 may outlive this library. */
static trx_rc read_references(const trx_h5_object* object, const char* name, size_t size,
                              void* references) {
  const hid_t type = H5Tcreate(H5T_OPAQUE, size);
  const hid_t transfer = object->is_attribute ? H5P_DEFAULT : trx_transfer_for_strings();
  const bool is_read =
      type >= 0 && transfer >= 0 && H5Tset_tag(type, REFERENCE_TAG) >= 0 &&
      H5Tregister(H5T_PERS_SOFT, "trexio", object->type, type, keep_references) >= 0 &&
      trx_h5_read_whole(object, type, transfer, references) >= 0;
  const trx_rc rc =
      is_read ? TREXIO_SUCCESS : trx_h5_blame_filter(object, name, trx_h5_cannot_read(name));
  H5Tunregister(H5T_PERS_SOFT, NULL, H5I_INVALID_HID, H5I_INVALID_HID, keep_references);
  if (!object->is_attribute) trx_h5_drop(transfer);
  trx_h5_drop(type);
  return rc;
}

/* The heap that was needed last, and where each of its objects begins. */
typedef struct {
  const trx_device* device;
  uint64_t address;
  trx_buffer bytes;
  trx_buffer positions; /* by number: 0 for none, and SIZE_MAX for a number that two have */
} heap_reader;

static trx_rc damaged(const char* what) { return trx_fail(TREXIO_FILE_ERROR, "damaged: %s", what); }

static trx_heap heap_of(const heap_reader* reader) {
  return (trx_heap){reader->bytes.data, reader->bytes.size,
                    reader->device->superblock.length_bytes};
}

static trx_rc fetch(heap_reader* reader, uint64_t size) {
  const trx_device* device = reader->device;
  const uint64_t end = (uint64_t)(device->end - device->superblock.base);
  if (size < TRX_HEAP_HEADER || reader->address > end || size > end - reader->address)
    return damaged("its strings lie outside the file");
  reader->bytes.size = 0;
  TRY(trx_reserve(&reader->bytes, (size_t)size));
  reader->bytes.size = (size_t)size;
  if (trx_overlay_read(&device->journal.held, device->superblock.base + (int64_t)reader->address,
                       (size_t)size, reader->bytes.data))
    return TREXIO_SUCCESS;
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read");
}

static trx_rc note_position(trx_buffer* positions, unsigned number, size_t position) {
  const size_t none = 0;
  while (positions->size / sizeof none <= number) TRY(trx_append(positions, &none, sizeof none));
  size_t* known = (size_t*)(void*)positions->data + number;
  *known = *known ? SIZE_MAX : position;
  return TREXIO_SUCCESS;
}

/* The objects before a damaged one still count. */
static trx_rc load_heap(heap_reader* reader, uint64_t address) {
  if (reader->address == address) return TREXIO_SUCCESS;
  reader->address = address;
  reader->positions.size = 0;
  TRY(fetch(reader, TRX_HEAP_HEADER));
  if (memcmp(reader->bytes.data, TRX_GLOBAL_HEAP_SIGNATURE, TRX_HEAP_SIGNATURE_SIZE) != 0)
    return damaged("the heap of its strings is not where it should be");
  TRY(fetch(reader, trx_load_number(reader->bytes.data + 8, heap_of(reader).length_bytes)));
  const trx_heap heap = heap_of(reader);
  trx_heap_object object;
  for (size_t at = TRX_HEAP_HEADER; trx_heap_object_at(&heap, at, &object); at = object.next) {
    if (object.number > 0) TRY(note_position(&reader->positions, object.number, at));
  }
  return TREXIO_SUCCESS;
}

static trx_rc find_string(heap_reader* reader, const char* reference, const char** text,
                          size_t* size) {
  const int address_bytes = reader->device->superblock.address_bytes;
  const uint64_t address = trx_load_number(reference + 4, address_bytes);
  const uint64_t number = trx_load_number(reference + 4 + address_bytes, 4);
  *size = (size_t)trx_load_number(reference, 4);
  *text = "";
  if (address == 0 && *size == 0) return TREXIO_SUCCESS; /* it was never written */
  TRY(load_heap(reader, address));
  const trx_heap heap = heap_of(reader);
  const size_t* positions = (const size_t*)(const void*)reader->positions.data;
  trx_heap_object object;
  if (number >= reader->positions.size / sizeof *positions || positions[number] == 0 ||
      !trx_heap_object_at(&heap, positions[number], &object) || object.size != *size)
    return damaged("a string is missing from its heap, or has another length there");
  *text = heap.bytes + object.start;
  return TREXIO_SUCCESS;
}

/* Either half of a seal tells that there is one, so that damage to the other is noticed. */
static trx_rc check_seal(const char* text, size_t size, int64_t* unsealed) {
  bool has_mark = false, has_checksum = false;
  if (size >= SEAL_BYTES) {
    const size_t length = size - SEAL_BYTES;
    trx_fletcher sum = {.size = length + MARK_BYTES};
    uint8_t checksum[TRX_CHECKSUM_BYTES];
    trx_fletcher_add(&sum, 0, text, length);
    trx_fletcher_add(&sum, length, SEAL_MARK, MARK_BYTES);
    trx_fletcher_finish(&sum, checksum);
    has_mark = memcmp(text + length, SEAL_MARK, MARK_BYTES) == 0;
    has_checksum = memcmp(text + length + MARK_BYTES, checksum, sizeof checksum) == 0;
  }
  if (has_mark != has_checksum) return damaged("the checksum of a string is wrong");
  *unsealed += !has_mark;
  return TREXIO_SUCCESS;
}

static bool may_have_seals(const heap_reader* reader) {
  const trx_superblock* superblock = &reader->device->superblock;
  return trx_has_checksums(superblock) || superblock->stand_in_root;
}

static trx_rc pack_string(heap_reader* reader, const char* reference, trx_buffer* packed,
                          int64_t* unsealed) {
  const char* text;
  size_t size;
  TRY(find_string(reader, reference, &text, &size));
  TRY(check_seal(text, size, unsealed));
  if (may_have_seals(reader) && size >= SEAL_BYTES && trx_load_word(text + size - SEAL_BYTES) == 0)
    return damaged("zeros have taken the place of the end of a string");
  return trx_pack(packed, text, strnlen(text, size));
}

/* HDF5 keeps a heap to itself until it is flushed. That saves nothing: the journal holds it. */
static trx_rc flush_heaps(trx_h5_file* file) {
  if (file->has_unflushed_strings && H5Fflush(file->file, H5F_SCOPE_LOCAL) < 0)
    return trx_h5_cannot_write(file, "the file");
  file->has_unflushed_strings = false;
  return TREXIO_SUCCESS;
}

trx_rc trx_read_heap_strings(trx_h5_file* file, const trx_h5_object* object, const char* name,
                             trx_buffer* packed, int64_t* unsealed) {
  const size_t size = 4 + (size_t)file->device.superblock.address_bytes + 4;
  const size_t count = (size_t)trx_elements(&object->shape);
  heap_reader reader = {.device = &file->device, .address = UINT64_MAX};
  char* references = calloc(count + 1, size);
  trx_rc rc;
  *unsealed = 0;
  TRY_OR_CLEAN(references ? flush_heaps(file) : trx_no_memory());
  TRY_OR_CLEAN(read_references(object, name, size, references));
  for (size_t i = 0; i < count; i++)
    TRY_OR_CLEAN(trx_locate(pack_string(&reader, references + i * size, packed, unsealed), name));
cleanup:
  trx_release(&reader.bytes);
  trx_release(&reader.positions);
  free(references);
  return rc;
}
