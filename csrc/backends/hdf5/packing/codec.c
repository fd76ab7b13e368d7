#include "codec.h"

#include <string.h>

#include "fletcher.h"
#include "planes.h"

static bool ends_in_its_checksum(const uint8_t* bytes, size_t size) {
  uint8_t checksum[TRX_CHECKSUM_BYTES];
  if (size < TRX_CHECKSUM_BYTES) return false;
  trx_fletcher32(bytes, size - TRX_CHECKSUM_BYTES, checksum);
  return memcmp(checksum, bytes + size - TRX_CHECKSUM_BYTES, TRX_CHECKSUM_BYTES) == 0;
}

trx_rc trx_encode(trx_codec* codec, const trx_recipe* recipe, const void* bytes, size_t size,
                  trx_buffer* packed) {
  const size_t width = recipe->width, length = recipe->size / width;
  const size_t whole = size / width, rest = size % width;
  packed->size = 0;
  TRY(trx_reserve(&codec->planes, recipe->size));
  TRY(trx_reserve(packed, trx_deflate_bound(width, length) + TRX_CHECKSUM_BYTES));
  uint8_t *shuffled = (uint8_t*)codec->planes.data, *output = (uint8_t*)packed->data;
  if (size < recipe->size) memset(shuffled, 0, recipe->size);
  trx_split_planes(shuffled, length, bytes, whole, width);
  if (rest > 0)
    trx_split_planes(shuffled + whole, length, (const uint8_t*)bytes + whole * width, 1, rest);
  const trx_planes planes = {shuffled, width, length, whole + (rest > 0)};
  TRY(trx_deflate(&codec->deflater, recipe->level, &planes, output, &packed->size));
  if (!recipe->has_checksum) return TREXIO_SUCCESS;
  trx_fletcher32(output, packed->size, output + packed->size);
  packed->size += TRX_CHECKSUM_BYTES;
  return TREXIO_SUCCESS;
}

trx_rc trx_decode(trx_codec* codec, const trx_recipe* recipe, const trx_buffer* packed, void* bytes,
                  size_t size) {
  const size_t width = recipe->width, length = recipe->size / width;
  const size_t whole = size / width, rest = size % width;
  const uint8_t* input = (const uint8_t*)packed->data;
  if (recipe->has_checksum && !ends_in_its_checksum(input, packed->size))
    return trx_fail(TREXIO_FILE_ERROR, "a compressed chunk is damaged: its checksum is wrong");
  TRY(trx_reserve(&codec->planes, recipe->size));
  uint8_t* shuffled = (uint8_t*)codec->planes.data;
  TRY(trx_inflate(input, packed->size - (recipe->has_checksum ? TRX_CHECKSUM_BYTES : 0), shuffled,
                  recipe->size));
  trx_join_planes(bytes, shuffled, length, whole, width);
  if (rest > 0) trx_join_planes((uint8_t*)bytes + whole * width, shuffled + whole, length, 1, rest);
  return TREXIO_SUCCESS;
}

void trx_release_codec(trx_codec* codec) {
  trx_release(&codec->planes);
  trx_free_deflater(codec->deflater);
  codec->deflater = NULL;
}
