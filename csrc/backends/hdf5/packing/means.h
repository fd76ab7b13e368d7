/* Tells from a sample which of deflate's means is worth its time on some bytes. */
#ifndef TRX_MEANS_H
#define TRX_MEANS_H

#include "support/basics.h"

typedef enum {
  TRX_STORE,   /* they are noise, as the low bytes of real numbers are */
  TRX_HUFFMAN, /* some values are more frequent than others */
  TRX_MATCH    /* sequences recur */
} trx_means;

/* The size must not be zero. */
trx_means trx_choose_means(const uint8_t* bytes, size_t size);

#endif
