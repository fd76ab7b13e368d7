/* The codec of compressed chunks, against zlib and the plain definitions of the other filters. */
#include <zlib.h>

#include "backends/hdf5/packing/codec.h"
#include "backends/hdf5/packing/fletcher.h"
#include "check.h"
#include "support/vectors.h"
#include "support/words.h"

enum { MOST = 160000 };

static uint8_t data[MOST], found[MOST];

static uint32_t plain_fletcher32(const uint8_t* bytes, size_t size) {
  uint32_t first = 0, second = 0;
  for (size_t i = 0; i < size; i += 2) {
    first += 256u * bytes[i] + (i + 1 < size ? bytes[i + 1] : 0);
    if (first > 65535) first -= 65535;
    second += first;
    if (second > 65535) second -= 65535;
  }
  return second << 16 | first;
}

/* Two pieces, the later one first. The loop takes up to 11,520 bytes at a time. */
static uint32_t in_pieces(const uint8_t* bytes, size_t size, size_t cut) {
  trx_fletcher sum = {.size = size};
  uint8_t checksum[TRX_CHECKSUM_BYTES];
  trx_fletcher_add(&sum, cut, bytes + cut, size - cut);
  trx_fletcher_add(&sum, 0, bytes, cut);
  trx_fletcher_finish(&sum, checksum);
  return (uint32_t)trx_load_number(checksum, sizeof checksum);
}

static void test_checksums(void) {
  static const size_t sizes[] = {0, 1, 2, 63, 11519, 11520, 11521, 23040, MOST - 33};
  for (int kind = 0; kind < 6; kind++) {
    trx_allows_vectors = kind >= 3;
    for (size_t i = 0; i < MOST; i++) data[i] = (uint8_t)(kind % 3 == 2 ? rand() : kind % 3 * 255);
    for (size_t i = 0; i < 8 * COUNT(sizes); i++) {
      const size_t size = sizes[i / 8], cut = i % 2 ? (size_t)rand() % (size + 1) : 0;
      const uint8_t* bytes = data + rand() % 33;
      CHECK(in_pieces(bytes, size, cut) == plain_fletcher32(bytes, size));
    }
  }
}

/* The planes are noise, skewed and periodic in turn. */
static void make_data(size_t width) {
  for (size_t i = 0; i < MOST; i++) {
    const size_t kind = i % width % 3;
    data[i] = (uint8_t)(kind == 0 ? rand() : kind == 1 ? rand() % 5 : (int)(i / width));
  }
}

/* Without Fletcher-32, zlib's own checksum must tell, unless the bit was one of padding. */
static void damage(trx_codec* codec, const trx_recipe* recipe, trx_buffer* packed, size_t size) {
  for (int turn = 0; turn < 4; turn++) {
    const size_t place = (size_t)rand() % packed->size;
    packed->data[place] ^= 16;
    const trx_rc rc = trx_decode(codec, recipe, packed, found, size);
    CHECK(rc == TREXIO_FILE_ERROR ||
          (rc == TREXIO_SUCCESS && !recipe->has_checksum && !memcmp(found, data, size)));
    packed->data[place] ^= 16;
  }
  packed->size--;
  GIVES(FILE_ERROR, trx_decode(codec, recipe, packed, found, size));
}

static void test_round_trip(const trx_recipe* recipe, size_t size) {
  const size_t length = recipe->size / recipe->width;
  trx_codec codec = {0};
  trx_buffer packed = {0};
  uLongf inflated = MOST;
  OK(trx_encode(&codec, recipe, data, size, &packed));
  CHECK(packed.size <= trx_deflate_bound(recipe->width, length) + 4);
  CHECK(uncompress(found, &inflated, (const Bytef*)packed.data, packed.size) == Z_OK);
  CHECK(inflated == recipe->size);
  for (size_t i = 0; i < recipe->size; i++)
    CHECK(found[i % recipe->width * length + i / recipe->width] == (i < size ? data[i] : 0));
  memset(found, 7, MOST);
  OK(trx_decode(&codec, recipe, &packed, found, size));
  CHECK(!memcmp(found, data, size) && found[size] == 7);
  damage(&codec, recipe, &packed, size);
  trx_release(&packed);
  trx_release_codec(&codec);
}

int main(void) {
  static const size_t widths[] = {1, 3, 4, 8, 48};
  test_checksums();
  for (size_t i = 0; i < COUNT(widths); i++) {
    make_data(widths[i]);
    for (int level = 1; level <= 2; level++) {
      const trx_recipe recipe = {144000, widths[i], level, level == 2};
      test_round_trip(&recipe, recipe.size);
      test_round_trip(&recipe, 100001);
      test_round_trip(&recipe, 5);
    }
  }
  return 0;
}
