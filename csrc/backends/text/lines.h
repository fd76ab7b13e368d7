/* Reading a file line by line, from any offset. */
#ifndef TRX_LINES_H
#define TRX_LINES_H

#include <string.h>

#include "support/buffer.h"
#include "support/decimal.h"

/* Valid until the next line is read. It keeps a carriage return, but not the line feed. */
typedef struct {
  const char *start, *end;
  int64_t offset;
  bool is_terminated;
} trx_line;

typedef struct {
  int fd;
  const char* name;
  size_t step; /* bytes to read next; it grows */
  trx_buffer block;
  int64_t block_offset;
  size_t next;  /* in the block */
  size_t clean; /* no NUL comes before this */
} trx_lines;

/* `expected` is a guess of the bytes that will be read. Release with trx_lines_close. */
trx_lines trx_lines_at(int fd, const char* name, int64_t offset, int64_t expected);
void trx_lines_close(trx_lines* lines);
void trx_lines_seek(trx_lines* lines, int64_t offset);

static inline int64_t trx_lines_tell(const trx_lines* lines) {
  return lines->block_offset + (int64_t)lines->next;
}

trx_rc trx_refill_line(trx_lines* lines, trx_line* line);

/* Gives TREXIO_END after the last line. */
static inline trx_rc trx_next_line(trx_lines* lines, trx_line* line) {
  if (lines->next >= lines->clean) return trx_refill_line(lines, line);
  const char* start = lines->block.data + lines->next;
  const char* end = memchr(start, '\n', lines->clean - lines->next);
  if (!end) return trx_refill_line(lines, line);
  *line = (trx_line){start, end, trx_lines_tell(lines), true};
  lines->next += (size_t)(end - start) + 1;
  return TREXIO_SUCCESS;
}

static inline size_t trx_line_length(const trx_line* line) {
  return (size_t)(line->end - line->start);
}

static inline bool trx_is_empty(const trx_line* line) {
  const char* end = line->end;
  while (end > line->start && trx_is_blank(end[-1])) end--;
  return end == line->start;
}

/* The next line that is not blank. */
static inline trx_rc trx_next_filled_line(trx_lines* lines, trx_line* line) {
  do {
    TRY(trx_next_line(lines, line));
  } while (trx_is_empty(line));
  return TREXIO_SUCCESS;
}

trx_line trx_trim_end(trx_line line);
trx_line trx_trim(trx_line line);
bool trx_line_is(const trx_line* line, const char* text);

/* Cuts the first word off a line. It is empty if there is none. */
trx_line trx_take_word(trx_line* line);

/* Of a last line that stops short of the form in which it began. */
#define TRX_CUT_LINE "the file is cut short; if this line is whole, end it with a line break"

/* A failure that names the file and the line at this offset. */
trx_rc trx_damaged(const trx_lines* lines, int64_t offset, const char* format, ...)
    TRX_PRINTF(3, 4);

#endif
