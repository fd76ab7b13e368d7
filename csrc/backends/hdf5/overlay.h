/* Pages that stand in for those of a file, which itself stays as it is. They are in memory, in a
 * scratch file once they are many, or in the log of an interrupted commit. On failure errno tells
 * the cause. */
#ifndef TRX_OVERLAY_H
#define TRX_OVERLAY_H

#include "backends/backend.h"

#define TRX_PAGE 4096

typedef struct {
  const trx_place* place;
  trx_buffer pages; /* those in memory, in order */
  int scratch;      /* has the others; if it is -1, the file itself has */
  int64_t stride;   /* from one page of a run to the next, there */
  trx_buffer runs;  /* of consecutive pages there, in order */
} trx_overlay;

static inline trx_overlay trx_overlay_on(const trx_place* place) {
  return (trx_overlay){.place = place, .scratch = -1};
}

static inline int64_t trx_next_page(int64_t offset) {
  return (offset + TRX_PAGE - 1) / TRX_PAGE * TRX_PAGE;
}

/* The file as the overlay makes it look. Past the end there are zeros. */
bool trx_overlay_read(const trx_overlay* overlay, int64_t offset, size_t size, void* bytes);
bool trx_overlay_write(trx_overlay* overlay, int64_t offset, size_t size, const void* bytes);

/* If many pages are in memory, moves them to a scratch file in the folder of this path. */
bool trx_overlay_spill(trx_overlay* overlay, const char* beside);

/* Takes a page from another position in the file itself. Offsets must rise from call to call. */
bool trx_overlay_redirect(trx_overlay* overlay, int64_t offset, int64_t position, int64_t stride);

/* The offset of the first page at or after that of a page; INT64_MAX if there is none. */
int64_t trx_overlay_next(const trx_overlay* overlay, int64_t offset);

void trx_overlay_clear(trx_overlay* overlay);

#endif
