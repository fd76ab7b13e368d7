#include "deflation.h"

#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>
#ifdef TRX_HAVE_LIBDEFLATE
#include <libdeflate.h>
#endif

#include "means.h"
#include "support/buffer.h"

#define LONGEST_STORED_BLOCK 65535
#define STORED_HEADER 5
#define RAW_WINDOW (-15) /* blocks without zlib's header and checksum */
#define MEMORY_LEVEL 8

/* Below this, a plane does not pay for a code table of its own. */
#define SHORTEST_PLANE 1024

static const uint8_t zlib_header[] = {0x78, 0x01}, empty_last_block[] = {0x03, 0x00};

struct trx_deflater {
  int level;
  z_stream matcher, coder; /* with and without a search for matches; started on first use */
  trx_buffer trial;
  uint8_t* end; /* of the output so far */
};

static void* allocate_for_zlib(void* context, uInt count, uInt size) {
  (void)context;
  return trx_allocate(count, size);
}

static void free_for_zlib(void* context, void* memory) {
  (void)context;
  free(memory);
}

static trx_rc restart(z_stream* stream, int level, int strategy) {
  if (stream->state) return deflateReset(stream) == Z_OK ? TREXIO_SUCCESS : trx_no_memory();
  *stream = (z_stream){.zalloc = allocate_for_zlib, .zfree = free_for_zlib};
  const int status = deflateInit2(stream, level, Z_DEFLATED, RAW_WINDOW, MEMORY_LEVEL, strategy);
  return status == Z_OK ? TREXIO_SUCCESS : trx_no_memory();
}

/* Makes blocks that end on a byte and refer to nothing before them, so that they can be joined.
 * *made is less than `size` only if that succeeded in less room. */
static trx_rc make_blocks(trx_deflater* deflater, trx_means means, const uint8_t* bytes,
                          size_t size, uint8_t* blocks, size_t* made) {
  z_stream* stream = means == TRX_MATCH ? &deflater->matcher : &deflater->coder;
  TRY(restart(stream, deflater->level, means == TRX_MATCH ? Z_DEFAULT_STRATEGY : Z_HUFFMAN_ONLY));
  stream->next_in = bytes;
  stream->next_out = blocks;
  stream->avail_in = stream->avail_out = (uInt)size;
  *made = deflate(stream, Z_SYNC_FLUSH) == Z_OK ? size - stream->avail_out : size;
  return TREXIO_SUCCESS;
}

static void put(trx_deflater* deflater, const uint8_t* bytes, size_t size) {
  memcpy(deflater->end, bytes, size);
  deflater->end += size;
}

static void put_stored(trx_deflater* deflater, const uint8_t* bytes, size_t size) {
  for (size_t done = 0, step; done < size; done += step) {
    step = TRX_MIN(size - done, LONGEST_STORED_BLOCK);
    const uint8_t low = (uint8_t)step, high = (uint8_t)(step >> 8);
    const uint8_t header[STORED_HEADER] = {0, low, high, (uint8_t)~low, (uint8_t)~high};
    put(deflater, header, sizeof header);
    put(deflater, bytes + done, step);
  }
}

/* Matches that are barely worth their bits make zlib's result larger than Huffman codes alone. */
static trx_rc try_huffman(trx_deflater* deflater, const uint8_t* bytes, size_t size, size_t* made) {
  size_t trial_size;
  if (*made < size / 8) return TREXIO_SUCCESS;
  TRY(trx_reserve(&deflater->trial, size));
  uint8_t* trial = (uint8_t*)deflater->trial.data;
  TRY(make_blocks(deflater, TRX_HUFFMAN, bytes, size, trial, &trial_size));
  if (trial_size >= *made) return TREXIO_SUCCESS;
  memcpy(deflater->end, trial, trial_size);
  *made = trial_size;
  return TREXIO_SUCCESS;
}

/* Level 1 trusts a sample. The others try every means. */
static trx_rc put_part(trx_deflater* deflater, const uint8_t* bytes, size_t size, bool samples) {
  size_t made = size;
  if (size == 0) return TREXIO_SUCCESS;
  const trx_means means =
      samples && deflater->level == 1 ? trx_choose_means(bytes, size) : TRX_MATCH;
  if (means != TRX_STORE) TRY(make_blocks(deflater, means, bytes, size, deflater->end, &made));
  if (deflater->level > 1) TRY(try_huffman(deflater, bytes, size, &made));
  if (made < size) deflater->end += made;
  else put_stored(deflater, bytes, size);
  return TREXIO_SUCCESS;
}

static trx_rc put_planes(trx_deflater* deflater, const trx_planes* planes) {
  if (planes->filled < SHORTEST_PLANE)
    return put_part(deflater, planes->bytes, planes->count * planes->length, false);
  for (size_t i = 0; i < planes->count; i++) {
    const uint8_t* plane = planes->bytes + i * planes->length;
    TRY(put_part(deflater, plane, planes->filled, true));
    TRY(put_part(deflater, plane + planes->filled, planes->length - planes->filled, false));
  }
  return TREXIO_SUCCESS;
}

static void put_checksum(trx_deflater* deflater, const uint8_t* bytes, size_t size) {
#ifdef TRX_HAVE_LIBDEFLATE
  const uint32_t sum = libdeflate_adler32(1, bytes, size);
#else
  const uint32_t sum = (uint32_t)adler32(1, bytes, (uInt)size);
#endif
  for (int shift = 24; shift >= 0; shift -= 8) *deflater->end++ = (uint8_t)(sum >> shift);
}

size_t trx_deflate_bound(size_t count, size_t length) {
  const size_t blocks = count * (length / LONGEST_STORED_BLOCK + 2);
  return sizeof zlib_header + count * length + blocks * STORED_HEADER + sizeof empty_last_block +
         sizeof(uint32_t);
}

trx_rc trx_deflate(trx_deflater** place, int level, const trx_planes* planes, uint8_t* packed,
                   size_t* packed_size) {
  if (!*place && !(*place = calloc(1, sizeof **place))) return trx_no_memory();
  trx_deflater* deflater = *place;
  deflater->level = level;
  deflater->end = packed;
  put(deflater, zlib_header, sizeof zlib_header);
  TRY(put_planes(deflater, planes));
  put(deflater, empty_last_block, sizeof empty_last_block);
  put_checksum(deflater, planes->bytes, planes->count * planes->length);
  *packed_size = (size_t)(deflater->end - packed);
  return TREXIO_SUCCESS;
}

void trx_free_deflater(trx_deflater* deflater) {
  if (!deflater) return;
  if (deflater->matcher.state) deflateEnd(&deflater->matcher);
  if (deflater->coder.state) deflateEnd(&deflater->coder);
  trx_release(&deflater->trial);
  free(deflater);
}

static trx_rc not_inflated(void) {
  return trx_fail(TREXIO_FILE_ERROR, "the compressed data or their checksum are damaged");
}

#ifdef TRX_HAVE_LIBDEFLATE
trx_rc trx_inflate(const uint8_t* packed, size_t packed_size, uint8_t* bytes, size_t size) {
  struct libdeflate_decompressor* inflater = libdeflate_alloc_decompressor();
  if (!inflater) return trx_no_memory();
  const enum libdeflate_result result =
      libdeflate_zlib_decompress(inflater, packed, packed_size, bytes, size, NULL);
  libdeflate_free_decompressor(inflater);
  return result == LIBDEFLATE_SUCCESS ? TREXIO_SUCCESS : not_inflated();
}
#else
trx_rc trx_inflate(const uint8_t* packed, size_t packed_size, uint8_t* bytes, size_t size) {
  z_stream stream = {.next_in = packed,
                     .avail_in = (uInt)packed_size,
                     .next_out = bytes,
                     .avail_out = (uInt)size,
                     .zalloc = allocate_for_zlib,
                     .zfree = free_for_zlib};
  if (inflateInit(&stream) != Z_OK) return trx_no_memory();
  const int status = inflate(&stream, Z_FINISH);
  inflateEnd(&stream);
  if (status == Z_MEM_ERROR) return trx_no_memory();
  return status == Z_STREAM_END && stream.avail_out == 0 ? TREXIO_SUCCESS : not_inflated();
}
#endif
