#include "overlay.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "backends/place_bytes.h"
#include "support/system.h"

#define MOST_PAGES_IN_MEMORY 1024

/* One page in memory, or consecutive pages in a file. */
typedef struct {
  int64_t start, end;
  char* bytes;
  int64_t position;
} span;

static span* spans_of(const trx_buffer* list) { return (span*)(void*)list->data; }

static size_t count_of(const trx_buffer* list) { return list->size / sizeof(span); }

/* The place of the first span that ends after the offset. */
static size_t search(const trx_buffer* list, int64_t offset) {
  size_t low = 0, high = count_of(list);
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (spans_of(list)[middle].end <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/* The first page at or after that of the offset which the list has, or INT64_MAX. */
static int64_t next_in(const trx_buffer* list, int64_t offset) {
  const size_t place = search(list, offset);
  if (place == count_of(list)) return INT64_MAX;
  return TRX_MAX(spans_of(list)[place].start, offset - offset % TRX_PAGE);
}

static span* find(const trx_buffer* list, int64_t offset) {
  return next_in(list, offset) <= offset ? &spans_of(list)[search(list, offset)] : NULL;
}

static bool insert(trx_buffer* list, span added) {
  const size_t place = search(list, added.start), count = count_of(list);
  errno = ENOMEM;
  if (trx_append(list, &added, sizeof added) != TREXIO_SUCCESS) return false;
  memmove(spans_of(list) + place + 1, spans_of(list) + place, (count - place) * sizeof added);
  spans_of(list)[place] = added;
  return true;
}

int64_t trx_overlay_next(const trx_overlay* overlay, int64_t offset) {
  const int64_t in_memory = next_in(&overlay->pages, offset);
  const int64_t in_source = next_in(&overlay->runs, offset);
  return TRX_MIN(in_memory, in_source);
}

static bool read_padded(const trx_place* place, void* bytes, size_t size, int64_t offset) {
  const int64_t found = trx_read_place(place, bytes, size, offset);
  if (found >= 0) memset((char*)bytes + found, 0, size - (size_t)found);
  return found >= 0;
}

/* The bytes lie within one page, which the overlay has. */
static bool read_in_page(const trx_overlay* overlay, int64_t offset, size_t size, char* bytes) {
  const span* page = find(&overlay->pages, offset);
  if (page) {
    memcpy(bytes, page->bytes + offset % TRX_PAGE, size);
    return true;
  }
  const span* run = find(&overlay->runs, offset);
  const int64_t position = run->position + (offset - run->start) / TRX_PAGE * overlay->stride;
  const trx_place scratch = {.fd = overlay->scratch};
  return read_padded(overlay->scratch >= 0 ? &scratch : overlay->place, bytes, size,
                     position + offset % TRX_PAGE);
}

bool trx_overlay_read(const trx_overlay* overlay, int64_t offset, size_t size, void* bytes) {
  const int64_t end = offset + (int64_t)size;
  for (int64_t at = offset, stop; at < end; at = stop) {
    const int64_t next = trx_overlay_next(overlay, at);
    char* place = (char*)bytes + (at - offset);
    stop = TRX_MIN(end, next > at ? next : next + TRX_PAGE);
    if (next > at ? !read_padded(overlay->place, place, (size_t)(stop - at), at)
                  : !read_in_page(overlay, at, (size_t)(stop - at), place))
      return false;
  }
  return true;
}

/* The page at this offset in memory, or NULL. One that is about to be filled is not read first. */
static char* hold_page(trx_overlay* overlay, int64_t offset, bool needs_contents) {
  const span* held = find(&overlay->pages, offset);
  if (held) return held->bytes;
  char* bytes = malloc(TRX_PAGE);
  errno = ENOMEM;
  if (bytes && (!needs_contents || trx_overlay_read(overlay, offset, TRX_PAGE, bytes)) &&
      insert(&overlay->pages, (span){offset, offset + TRX_PAGE, bytes, 0}))
    return bytes;
  free(bytes);
  return NULL;
}

bool trx_overlay_write(trx_overlay* overlay, int64_t offset, size_t size, const void* bytes) {
  for (size_t done = 0, step; done < size; done += step) {
    const int64_t at = offset + (int64_t)done, inside = at % TRX_PAGE;
    step = TRX_MIN(size - done, (size_t)(TRX_PAGE - inside));
    char* page = hold_page(overlay, at - inside, step < TRX_PAGE);
    if (!page) return false;
    memcpy(page + inside, (const char*)bytes + done, step);
  }
  return true;
}

/* In a scratch file and in a log alike, pages that follow each other in the file do so there. */
static bool add_to_runs(trx_overlay* overlay, int64_t offset, int64_t position) {
  if (find(&overlay->runs, offset)) return true;
  span* before = offset > 0 ? find(&overlay->runs, offset - 1) : NULL;
  if (!before) return insert(&overlay->runs, (span){offset, offset + TRX_PAGE, NULL, position});
  before->end += TRX_PAGE;
  return true;
}

static void drop_pages(trx_overlay* overlay) {
  for (size_t i = 0; i < count_of(&overlay->pages); i++) free(spans_of(&overlay->pages)[i].bytes);
  trx_release(&overlay->pages);
}

static bool open_scratch(trx_overlay* overlay, const char* beside) {
  char* folder = trx_folder_of(beside);
  errno = ENOMEM;
  if (folder) overlay->scratch = trx_open_scratch(folder);
  overlay->stride = TRX_PAGE;
  free(folder);
  return overlay->scratch >= 0;
}

/* A page has the same offset in the scratch file, where the gaps take no space. */
bool trx_overlay_spill(trx_overlay* overlay, const char* beside) {
  if (count_of(&overlay->pages) < MOST_PAGES_IN_MEMORY) return true;
  if (overlay->scratch < 0 && !open_scratch(overlay, beside)) return false;
  for (size_t i = 0; i < count_of(&overlay->pages); i++) {
    const span* page = &spans_of(&overlay->pages)[i];
    if (!trx_write_at(overlay->scratch, page->bytes, TRX_PAGE, page->start) ||
        !add_to_runs(overlay, page->start, page->start))
      return false;
  }
  drop_pages(overlay);
  return true;
}

bool trx_overlay_redirect(trx_overlay* overlay, int64_t offset, int64_t position, int64_t stride) {
  overlay->stride = stride;
  return add_to_runs(overlay, offset, position);
}

void trx_overlay_clear(trx_overlay* overlay) {
  drop_pages(overlay);
  trx_release(&overlay->runs);
  if (overlay->scratch >= 0) trx_close(overlay->scratch);
  overlay->scratch = -1;
}
