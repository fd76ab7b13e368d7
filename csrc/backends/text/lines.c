#include "lines.h"

#include <errno.h>
#include <stdlib.h>

#include "support/system.h"

#define LARGEST_STEP (256 * TRX_KIB)
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

trx_lines trx_lines_at(int fd, const char* name, int64_t offset, int64_t expected) {
  return (trx_lines){.fd = fd,
                     .name = name,
                     .step = (size_t)TRX_MIN(TRX_MAX(expected, 256), LARGEST_STEP),
                     .block_offset = offset};
}

void trx_lines_close(trx_lines* lines) { trx_release(&lines->block); }

void trx_lines_seek(trx_lines* lines, int64_t offset) {
  if (offset > lines->block_offset && offset <= lines->block_offset + (int64_t)lines->clean) {
    lines->next = (size_t)(offset - lines->block_offset);
    return;
  }
  lines->block_offset = offset;
  lines->block.size = lines->next = lines->clean = 0;
}

/* Keeps the unread bytes and adds more. Gives TREXIO_END if there are no more. */
static trx_rc read_block(trx_lines* lines) {
  trx_buffer* block = &lines->block;
  if (lines->next > 0) memmove(block->data, block->data + lines->next, block->size -= lines->next);
  lines->block_offset += (int64_t)lines->next;
  lines->clean -= lines->next;
  lines->next = 0;
  const size_t step = TRX_MAX(lines->step, block->size);
  const int64_t offset = lines->block_offset + (int64_t)block->size;
  TRY(trx_reserve(block, step));
  const int64_t size = trx_read_at(lines->fd, block->data + block->size, step, offset);
  if (size < 0) return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read %s", lines->name);
  block->size += (size_t)size;
  lines->step = TRX_MIN(2 * lines->step, LARGEST_STEP);
  const char* nul = memchr(block->data + lines->clean, '\0', block->size - lines->clean);
  lines->clean = nul ? (size_t)(nul - block->data) : block->size;
  if (offset == 0 && size >= 3 && memcmp(block->data, BYTE_ORDER_MARK, 3) == 0) lines->next = 3;
  return size > 0 ? TREXIO_SUCCESS : TREXIO_END;
}

trx_rc trx_refill_line(trx_lines* lines, trx_line* line) {
  trx_rc rc;
  do {
    if (lines->clean < lines->block.size) {
      return trx_damaged(
          lines, trx_lines_tell(lines),
          "a NUL byte; the file is damaged, or is UTF-16 and must be saved as UTF-8");
    }
    rc = read_block(lines);
    if (rc == TREXIO_SUCCESS &&
        memchr(lines->block.data + lines->next, '\n', lines->clean - lines->next))
      return trx_next_line(lines, line);
  } while (rc == TREXIO_SUCCESS);
  if (rc != TREXIO_END || lines->next == lines->clean) return rc;
  *line = (trx_line){lines->block.data + lines->next, lines->block.data + lines->clean,
                     trx_lines_tell(lines), false};
  lines->next = lines->clean;
  return TREXIO_SUCCESS;
}

trx_line trx_trim_end(trx_line line) {
  while (line.end > line.start && trx_is_blank(line.end[-1])) line.end--;
  return line;
}

trx_line trx_trim(trx_line line) {
  line.start = trx_skip_blanks(line.start, line.end);
  return trx_trim_end(line);
}

bool trx_line_is(const trx_line* line, const char* text) {
  return strlen(text) == trx_line_length(line) &&
         memcmp(line->start, text, trx_line_length(line)) == 0;
}

trx_line trx_take_word(trx_line* line) {
  trx_line word = *line;
  word.start = word.end = trx_skip_blanks(line->start, line->end);
  while (word.end < line->end && !trx_is_blank(*word.end)) word.end++;
  line->start = word.end;
  return word;
}

/* Readers jump about, so lines are only counted when a message needs the number. */
static int64_t line_number(int fd, int64_t offset) {
  char block[16384];
  int64_t number = 1;
  for (int64_t done = 0, size; done < offset; done += size) {
    size = trx_read_at(fd, block, (size_t)TRX_MIN(offset - done, (int64_t)sizeof block), done);
    if (size <= 0) break;
    for (int64_t i = 0; i < size; i++) number += block[i] == '\n';
  }
  return number;
}

static bool has_lone_returns(const trx_buffer* block) {
  return block->size > 0 && memchr(block->data, '\r', block->size) &&
         !memchr(block->data, '\n', block->size);
}

trx_rc trx_damaged(const trx_lines* lines, int64_t offset, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char* cause = trx_format_list(format, arguments);
  va_end(arguments);
  trx_set_error(0, "%s, line %" PRId64 ": %s%s", lines->name, line_number(lines->fd, offset),
                cause ? cause : "damaged",
                has_lone_returns(&lines->block) ? "; the lines end in a lone CR, and need LF" : "");
  free(cause);
  return trx_advise_salvage(TREXIO_FILE_ERROR);
}
