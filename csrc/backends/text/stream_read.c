/* Measures and reads the file of a stream. */
#include <errno.h>

#include "even_lines.h"
#include "stream_file.h"
#include "support/system.h"

static trx_rc add_up_sizes(trx_lines* lines, int64_t* total) {
  trx_line line;
  trx_rc rc;
  while ((rc = trx_next_filled_line(lines, &line)) == TREXIO_SUCCESS) {
    int64_t count;
    if (!trx_parse_integer(line.start, line.end, &count) || count < 0 ||
        count > INT64_MAX - *total) {
      return trx_damaged(
          lines, line.offset,
          "not a number of records; without this file the lines of the stream are counted");
    }
    *total += count;
  }
  return rc == TREXIO_END ? TREXIO_SUCCESS : rc;
}

/* -1 if nothing states the size. */
static trx_rc claimed_count(const trx_notice* notice, const trx_stream_file* file,
                            const trx_layout* layout, int64_t* count) {
  *count = layout->counted;
  if (file->field->kind == TREXIO_KIND_DETERMINANTS) return TREXIO_SUCCESS;
  const int fd = trx_open_committed(notice, file->size_name, O_RDONLY);
  if (fd < 0)
    return errno == ENOENT
               ? TREXIO_SUCCESS
               : trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read %s", file->size_name);
  trx_lines lines = trx_lines_at(fd, file->size_name, 0, 0);
  int64_t total = 0;
  const trx_rc rc = add_up_sizes(&lines, &total);
  if (total > 0) *count = total;
  trx_lines_close(&lines);
  trx_close(fd);
  return rc;
}

/* Counts the records, marks where they are, and sees whether all have the width of the first. */
static trx_rc scan_lines(trx_stream_file* file, trx_lines* lines, const trx_layout* layout,
                         int64_t claimed) {
  const int64_t width = trx_line_width(layout, file->columns);
  const size_t filled = (size_t)width - (layout->field->kind == TREXIO_KIND_DETERMINANTS ? 2 : 1);
  bool had_full_width = false;
  int64_t count = 0, end = 0;
  file->marks.size = 0;
  /* What a killed writer left past the end may have holes, so it is not looked at. */
  for (; count != claimed && (claimed >= 0 || end < file->end); count++) {
    trx_line line;
    const trx_rc rc = trx_next_filled_line(lines, &line);
    if (rc != TREXIO_SUCCESS && rc != TREXIO_END) return rc;
    if (rc == TREXIO_END || (claimed < 0 && line.offset >= file->end) ||
        (had_full_width && !line.is_terminated && trx_line_length(&line) < filled))
      break;
    had_full_width = trx_line_length(&line) >= filled && (count == 0 || had_full_width);
    if (line.offset != count * width || trx_lines_tell(lines) != (count + 1) * width ||
        !line.is_terminated)
      file->columns = 0;
    if (count % TRX_MARK_STEP == 0) TRY(trx_append(&file->marks, &line.offset, sizeof line.offset));
    end = trx_lines_tell(lines);
  }
  if (count < claimed) {
    return trx_damaged(lines, trx_lines_tell(lines),
                       "truncated: %" PRId64
                       " records are claimed, but the file ends after %" PRId64,
                       claimed, count);
  }
  file->count = count;
  file->end = end;
  file->is_scanned = true;
  return TREXIO_SUCCESS;
}

static trx_rc scan(trx_stream_file* file, const trx_layout* layout, int64_t claimed) {
  trx_lines lines = trx_lines_at(file->fd, file->name, 0, 0);
  const trx_rc rc = scan_lines(file, &lines, layout, claimed);
  trx_lines_close(&lines);
  return rc;
}

static trx_rc not_a_record(const trx_lines* lines, int64_t offset, const trx_layout* layout) {
  if (layout->field->kind == TREXIO_KIND_DETERMINANTS)
    return trx_damaged(lines, offset, "expected the %d words that mo.num asks for",
                       (int)layout->values);
  return trx_damaged(lines, offset, "expected %d indices and a number", (int)layout->indices);
}

/* Counting the words now keeps a wrong dimension from sizing the caller's memory. */
static trx_rc examine_first_line(trx_stream_file* file, trx_lines* lines,
                                 const trx_layout* layout) {
  trx_line line;
  int64_t words = 0;
  file->columns = 0;
  if (file->end == 0) return TREXIO_SUCCESS;
  const trx_rc rc = trx_next_filled_line(lines, &line);
  if (rc != TREXIO_SUCCESS) return rc == TREXIO_END ? TREXIO_SUCCESS : rc;
  for (trx_line rest = line; !trx_is_empty(&rest); words++) trx_take_word(&rest);
  if (words != layout->indices + layout->values) return not_a_record(lines, line.offset, layout);
  return trx_examine_record(&line, layout, &file->columns);
}

trx_rc trx_stream_file_measure(const trx_notice* notice, trx_stream_file* file,
                               const trx_layout* layout) {
  int64_t claimed;
  if (file->fd < 0)
    file->fd =
        trx_open_committed(notice, file->name, notice->place->is_writable ? O_RDWR : O_RDONLY);
  const int64_t size = file->fd < 0 ? -1 : trx_file_size(file->fd);
  if (size < 0) return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot open %s", file->name);
  file->end = trx_committed_length(notice, file->name, size);
  TRY(claimed_count(notice, file, layout, &claimed));
  trx_lines lines = trx_lines_at(file->fd, file->name, 0, 0);
  const trx_rc rc = examine_first_line(file, &lines, layout);
  trx_lines_close(&lines);
  TRY(rc);
  const int64_t width = trx_line_width(layout, file->columns);
  file->count = claimed;
  file->is_scanned = false;
  return file->columns && file->end % width == 0 && file->end / width == claimed
             ? TREXIO_SUCCESS
             : scan(file, layout, claimed);
}

/* Gives TREXIO_END if the lines are not where their width puts them. */
static trx_rc read_lines(const trx_stream_file* file, trx_lines* lines, const trx_layout* layout,
                         int64_t skipped, int64_t count, int32_t* indices, char* values) {
  const size_t length = (size_t)trx_line_width(layout, file->columns) - 1,
               values_size = trx_values_size(layout, 1);
  for (int64_t i = -skipped; i < count; i++) {
    trx_line line;
    TRY(file->columns ? trx_next_line(lines, &line) : trx_next_filled_line(lines, &line));
    if (i < 0) continue;
    if (file->columns && trx_line_length(&line) != length) return TREXIO_END;
    if (!trx_parse_record(&line, layout, layout->indices ? indices + i * layout->indices : NULL,
                          values + (size_t)i * values_size))
      return not_a_record(lines, line.offset, layout);
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_stream_file_read(trx_stream_file* file, const trx_layout* layout, int64_t offset,
                            int64_t count, int32_t* indices, void* values) {
  const int64_t width = trx_line_width(layout, file->columns);
  const int64_t skipped = file->columns ? 0 : offset % TRX_MARK_STEP;
  const int64_t start = file->columns
                            ? offset * width
                            : ((const int64_t*)(void*)file->marks.data)[offset / TRX_MARK_STEP];
  if (file->columns) {
    const trx_rc even = trx_read_even_lines(file->fd, start, trx_form_of(layout, file->columns),
                                            count, indices, values);
    if (even != TREXIO_END) return even;
  }
  trx_lines lines = trx_lines_at(file->fd, file->name, start, (skipped + count) * width);
  const trx_rc rc = read_lines(file, &lines, layout, skipped, count, indices, values);
  trx_lines_close(&lines);
  if (rc != TREXIO_END) return rc;
  if (file->is_scanned)
    return trx_fail(TREXIO_FILE_ERROR, "%s changed while it was open", file->name);
  const int columns = file->columns;
  const trx_rc scanned = scan(file, layout, file->count);
  if (scanned != TREXIO_SUCCESS) file->columns = columns;
  return scanned ? scanned : trx_stream_file_read(file, layout, offset, count, indices, values);
}
