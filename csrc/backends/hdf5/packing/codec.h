/* Makes and undoes what HDF5's shuffle, deflate and Fletcher-32 filters store for a chunk. It
 * calls nothing of HDF5, so any thread may do it. */
#ifndef TRX_CODEC_H
#define TRX_CODEC_H

#include "deflation.h"
#include "support/buffer.h"

typedef struct {
  size_t size;  /* of a chunk, in bytes; a multiple of the width */
  size_t width; /* of the records that are shuffled; 1 for no shuffle */
  int level;
  bool has_checksum;
} trx_recipe;

/* The working memory of one thread, for one recipe. All zeros is a new one. */
typedef struct {
  trx_buffer planes;
  trx_deflater* deflater;
} trx_codec;

/* Both take the first `size` bytes of a chunk. Encoding fills it up with zeros. */
trx_rc trx_encode(trx_codec* codec, const trx_recipe* recipe, const void* bytes, size_t size,
                  trx_buffer* packed);
trx_rc trx_decode(trx_codec* codec, const trx_recipe* recipe, const trx_buffer* packed, void* bytes,
                  size_t size);
void trx_release_codec(trx_codec* codec);

#endif
