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
      return trx_damaged(lines, line.offset, "not a number of records");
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
  int fd;
  trx_rc rc = trx_open_committed(notice, file->size_name, O_RDONLY, &fd);
  if (rc != TREXIO_SUCCESS) return rc == TREXIO_HAS_NOT ? TREXIO_SUCCESS : rc;
  trx_lines lines = trx_lines_at(fd, file->size_name, 0, 0);
  int64_t total = 0;
  if ((rc = add_up_sizes(&lines, &total)) == TREXIO_SUCCESS) *count = total;
  trx_lines_close(&lines);
  trx_close(fd);
  return rc;
}

static trx_rc not_a_record(const trx_lines* lines, int64_t offset, const trx_layout* layout) {
  if (layout->field->kind == TREXIO_KIND_DETERMINANTS)
    return trx_damaged(lines, offset, "expected the %d words that mo.num asks for",
                       (int)layout->values);
  return trx_damaged(lines, offset, "expected %d indices and a number", (int)layout->indices);
}

/* Counts the records, marks where they are, and sees whether all have the width of the first. A
 * wary scan also stops at a line that damage may have split or joined, which would shift the rest.
 * A failure leaves the records before it counted. */
static trx_rc scan_lines(trx_stream_file* file, trx_lines* lines, const trx_layout* layout,
                         bool is_wary) {
  const int64_t width = trx_line_width(layout, file->columns);
  file->count = 0;
  file->marks.size = 0;
  /* What a killed writer left past the end may have holes, so it is not looked at. */
  while (trx_lines_tell(lines) < file->end) {
    trx_line line;
    const trx_rc rc = trx_next_line(lines, &line);
    if (rc != TREXIO_SUCCESS) return rc == TREXIO_END ? TREXIO_SUCCESS : rc;
    if (trx_is_empty(&line)) continue;
    if (trx_is_cut_record(&line, layout, file->columns))
      return trx_damaged(lines, line.offset, TRX_CUT_LINE);
    const bool is_in_place = line.offset == file->count * width && line.is_terminated &&
                             trx_lines_tell(lines) == line.offset + width;
    if (is_wary && ((file->columns && !is_in_place) || !trx_has_words_of_record(line, layout)))
      return not_a_record(lines, line.offset, layout);
    if (!is_in_place) file->columns = 0;
    if (file->count++ % TRX_MARK_STEP == 0)
      TRY(trx_append(&file->marks, &line.offset, sizeof line.offset));
  }
  return TREXIO_SUCCESS;
}

static trx_rc scan(trx_stream_file* file, const trx_layout* layout, int64_t claimed, bool is_wary) {
  trx_lines lines = trx_lines_at(file->fd, file->name, 0, 0);
  const trx_rc rc = scan_lines(file, &lines, layout, is_wary);
  trx_lines_close(&lines);
  TRY(rc);
  if (claimed < 0 || claimed == file->count) return TREXIO_SUCCESS;
  const bool has_size = file->field->kind != TREXIO_KIND_DETERMINANTS;
  return trx_fail_damaged("%s has %" PRId64 " records, but %s states %" PRId64 ": %s", file->name,
                          file->count, has_size ? file->size_name : "determinant.num", claimed,
                          file->count < claimed
                              ? "it is truncated, or that count is wrong"
                              : "that count is wrong, or a killed writer left the rest");
}

/* Counting the words now keeps a wrong dimension from sizing the caller's memory. */
static trx_rc examine_first_line(trx_stream_file* file, const trx_layout* layout) {
  trx_lines lines = trx_lines_at(file->fd, file->name, 0, 0);
  trx_line line;
  file->columns = 0;
  trx_rc rc = file->end == 0 ? TREXIO_END : trx_next_filled_line(&lines, &line);
  if (rc == TREXIO_SUCCESS)
    rc = trx_has_words_of_record(line, layout) ? trx_examine_record(&line, layout, &file->columns)
                                               : not_a_record(&lines, line.offset, layout);
  trx_lines_close(&lines);
  return rc == TREXIO_END ? TREXIO_SUCCESS : rc;
}

/* Tells what a salvage makes of a stream whose count and lines disagree. */
static trx_rc account_for_lines(const trx_stream_file* file, int64_t claimed) {
  if (claimed == file->count) return TREXIO_SUCCESS;
  const char* name = file->field->name;
  if (claimed < 0)
    return trx_fail(TREXIO_FILE_ERROR, "any records of %s from %" PRId64 " on are lost", name,
                    file->count);
  return trx_fail(TREXIO_FILE_ERROR, "records %" PRId64 "-%" PRId64 " of %s are %s",
                  TRX_MIN(claimed, file->count), TRX_MAX(claimed, file->count) - 1, name,
                  claimed > file->count
                      ? "lost"
                      : "whole lines that nothing counts, and may never have been committed");
}

static bool fills_its_length(const trx_stream_file* file, const trx_layout* layout, int64_t count) {
  const int64_t width = trx_line_width(layout, file->columns);
  return file->columns && file->end % width == 0 && file->end / width == count;
}

/* If the length fits the count, the damage has moved nothing, and each record is read in its place.
 * Otherwise only the lines before the damage can be numbered. */
static trx_rc salvage_lines(const trx_place* place, trx_stream_file* file, const trx_layout* layout,
                            int64_t claimed, int columns_of_first) {
  file->count = claimed;
  file->columns = claimed > 0 ? trx_columns_of_width(layout, file->end / claimed) : 0;
  file->is_uncountable = fills_its_length(file, layout, claimed);
  if (file->is_uncountable) return TREXIO_SUCCESS;
  file->columns = columns_of_first;
  TRY(trx_overlook(place, scan(file, layout, -1, true)));
  return trx_overlook(place, account_for_lines(file, claimed));
}

trx_rc trx_stream_file_measure(const trx_notice* notice, trx_stream_file* file,
                               const trx_layout* layout) {
  const trx_place* place = notice->place;
  int64_t claimed;
  if (file->fd < 0) {
    const trx_rc opened =
        trx_open_committed(notice, file->name, place->is_writable ? O_RDWR : O_RDONLY, &file->fd);
    if (opened == TREXIO_HAS_NOT) return trx_fail_damaged("%s is missing", file->name);
    TRY(opened);
  }
  const int64_t size = trx_file_size(file->fd);
  if (size < 0) return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot open %s", file->name);
  file->end = trx_committed_length(notice, file->name, size);
  TRY(trx_overlook(place, claimed_count(notice, file, layout, &claimed)));
  TRY(trx_overlook(place, examine_first_line(file, layout)));
  const int columns = file->columns;
  file->count = claimed;
  file->is_scanned = !fills_its_length(file, layout, claimed);
  const trx_rc rc = file->is_scanned ? scan(file, layout, claimed, false) : TREXIO_SUCCESS;
  TRY(trx_overlook(place, rc));
  return rc == TREXIO_SUCCESS ? rc : salvage_lines(place, file, layout, claimed, columns);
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
  if (file->is_uncountable)
    return trx_fail_damaged("%s has lines that are split or joined", file->name);
  if (file->is_scanned)
    return trx_fail(TREXIO_FILE_ERROR, "%s changed while it was open", file->name);
  const trx_stream_file before = *file;
  const trx_rc scanned = scan(file, layout, before.count, false);
  file->is_scanned = scanned == TREXIO_SUCCESS;
  if (file->is_scanned) return trx_stream_file_read(file, layout, offset, count, indices, values);
  file->columns = before.columns;
  file->count = before.count;
  file->is_uncountable = trexio_last_errno() == 0 && scanned == TREXIO_FILE_ERROR;
  return scanned;
}
