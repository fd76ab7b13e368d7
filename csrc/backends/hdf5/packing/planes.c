#include "planes.h"

#include <string.h>

/* Compilers make vector code of a tile, whose rows they know to be apart, if the width is fixed. */
#define TILE 64
#define WIDEST_TILE 8

static inline size_t split_tiles(uint8_t* planes, size_t stride, const uint8_t* records,
                                 size_t count, size_t width) {
  uint8_t tile[WIDEST_TILE][TILE];
  size_t done = 0;
  for (; done + TILE <= count; done += TILE, records += TILE * width) {
    for (size_t i = 0; i < TILE; i++)
      for (size_t byte = 0; byte < width; byte++) tile[byte][i] = records[i * width + byte];
    for (size_t byte = 0; byte < width; byte++)
      memcpy(planes + byte * stride + done, tile[byte], TILE);
  }
  return done;
}

static inline size_t join_tiles(uint8_t* records, const uint8_t* planes, size_t stride,
                                size_t count, size_t width) {
  uint8_t tile[WIDEST_TILE][TILE];
  size_t done = 0;
  for (; done + TILE <= count; done += TILE, records += TILE * width) {
    for (size_t byte = 0; byte < width; byte++)
      memcpy(tile[byte], planes + byte * stride + done, TILE);
    for (size_t i = 0; i < TILE; i++)
      for (size_t byte = 0; byte < width; byte++) records[i * width + byte] = tile[byte][i];
  }
  return done;
}

void trx_split_planes(uint8_t* planes, size_t stride, const uint8_t* records, size_t count,
                      size_t width) {
  size_t done = 0;
  if (width == 1) done = split_tiles(planes, stride, records, count, 1);
  if (width == 4) done = split_tiles(planes, stride, records, count, 4);
  if (width == 8) done = split_tiles(planes, stride, records, count, 8);
  for (size_t byte = 0; byte < width; byte++)
    for (size_t i = done; i < count; i++) planes[byte * stride + i] = records[i * width + byte];
}

void trx_join_planes(uint8_t* records, const uint8_t* planes, size_t stride, size_t count,
                     size_t width) {
  size_t done = 0;
  if (width == 1) done = join_tiles(records, planes, stride, count, 1);
  if (width == 4) done = join_tiles(records, planes, stride, count, 4);
  if (width == 8) done = join_tiles(records, planes, stride, count, 8);
  for (size_t byte = 0; byte < width; byte++)
    for (size_t i = done; i < count; i++) records[i * width + byte] = planes[byte * stride + i];
}
