/* Appends to the file of a stream, removes it, and gets it ready for a commit. */
#include <errno.h>
#include <stdlib.h>

#include "even_lines.h"
#include "stream_file.h"
#include "support/system.h"

static int64_t lines_in_block(int64_t width) { return TRX_MAX(1, TRX_OUTPUT_BLOCK / width); }

typedef struct {
  trx_stream_file* file;
  const trx_layout* layout;
  int columns;
} realignment;

static trx_rc copy_records(void* context, trx_output* output) {
  const realignment* job = context;
  const int64_t block = lines_in_block(trx_line_width(job->layout, job->columns));
  char* values = malloc(trx_values_size(job->layout, block) + trx_indices_size(job->layout, block));
  if (!values) return trx_no_memory();
  int32_t* indices = (int32_t*)(void*)(values + trx_values_size(job->layout, block));
  trx_rc rc = TREXIO_SUCCESS;
  for (int64_t done = 0; done < job->file->count; done += block) {
    const int64_t count = TRX_MIN(block, job->file->count - done);
    TRY_OR_CLEAN(trx_stream_file_read(job->file, job->layout, done, count, indices, values));
    TRY_OR_CLEAN(
        trx_add_even_lines(output, trx_form_of(job->layout, job->columns), count, indices, values));
  }
cleanup:
  free(values);
  return rc;
}

/* A draft that had to be closed for this, and cannot be opened again, has lost its records. */
static bool replace_draft(trx_place* place, trx_stream_file* file, const char* copy) {
  if (TRX_REPLACES_OPEN_FILES || !file->is_draft)
    return trx_rename(place->fd, copy, file->draft_name);
  trx_close(file->fd);
  file->fd = -1;
  if (trx_rename(place->fd, copy, file->draft_name)) return true;
  const int cause = errno;
  if ((file->fd = trx_open_at(place->fd, file->draft_name, O_RDWR)) < 0) place->is_in_doubt = true;
  errno = cause;
  return false;
}

/* Other readers seek by line length, so an edited or older file is put in form before it grows.
 * It may be a draft already, which is read while the new one is written. */
static trx_rc realign(trx_place* place, trx_stream_file* file, const trx_layout* layout,
                      int columns) {
  char* copy = trx_format(TRX_DRAFT_FORMAT, file->draft_name);
  int fd = -1;
  trx_rc rc;
  TRY_OR_CLEAN(copy ? TREXIO_SUCCESS : trx_no_memory());
  TRY_OR_CLEAN(trx_write_draft(place, file->name, copy, copy_records,
                               &(realignment){file, layout, columns}));
  if ((fd = trx_open_at(place->fd, copy, O_RDWR)) < 0 || !replace_draft(place, file, copy)) {
    rc = trx_cannot_write(file->name);
    goto cleanup;
  }
  if (file->fd >= 0) trx_close(file->fd);
  file->fd = fd;
  fd = -1;
  file->columns = columns;
  file->is_draft = file->is_changed = true;
cleanup:
  if (fd >= 0) trx_close(fd);
  free(copy);
  return rc;
}

/* A snapshot made with links has the same file, with a size of its own. And a stranger's link must
 * not have us write to a file of the user's. */
static bool is_shared(const trx_place* place, const trx_stream_file* file) {
  trx_status status;
  return trx_examine_link(place->fd, file->name, &status) &&
         (status.has_other_names || !status.is_regular);
}

static trx_rc make_room(trx_notice* notice, trx_stream_file* file, const trx_layout* layout) {
  const int columns = trx_index_columns(layout);
  if (file->fd < 0) {
    if ((file->fd = trx_create_draft(notice->place->fd, file->name, file->draft_name)) < 0)
      return trx_cannot_write(file->name);
    file->is_draft = true;
  }
  if (file->count == 0) file->columns = columns;
  const bool is_saved_file = !file->is_draft && !file->is_protected;
  if (file->columns < columns || (is_saved_file && is_shared(notice->place, file)))
    TRY(realign(notice->place, file, layout, TRX_MAX(columns, file->columns)));
  file->end = file->count * trx_line_width(layout, file->columns);
  if (file->is_draft || file->is_protected) return TREXIO_SUCCESS;
  TRY(trx_notice_protect(notice, file->name, file->end));
  file->is_protected = true;
  return TREXIO_SUCCESS;
}

trx_rc trx_stream_file_append(trx_notice* notice, trx_stream_file* file, const trx_layout* layout,
                              int64_t count, const int32_t* indices, const void* values) {
  TRY(make_room(notice, file, layout));
  trx_output output = {.fd = file->fd, .name = file->name, .offset = file->end};
  trx_rc rc =
      trx_add_even_lines(&output, trx_form_of(layout, file->columns), count, indices, values);
  if (rc == TREXIO_SUCCESS) rc = trx_output_flush(&output);
  if (rc == TREXIO_SUCCESS) {
    file->count += count;
    file->end = output.offset;
    file->is_changed = true;
  } else {
    trx_resize(file->fd, file->end); /* if this fails too, the commit tries again */
  }
  trx_release(&output.block);
  return rc;
}

/* One line stands for all the writes, which lets the file be replaced in one step. */
static trx_rc write_size(void* context, trx_output* output) {
  const trx_stream_file* file = context;
  return trx_output_print(output, "%" PRId64 "%s", file->count,
                          file->field->kind == TREXIO_KIND_SPARSE ? " 0" : "");
}

/* Leaves the file with just its records, and on the device if the place waits. */
static trx_rc finish_lines(trx_place* place, const trx_stream_file* file) {
  const bool is_finished =
      (trx_file_size(file->fd) == file->end || trx_resize(file->fd, file->end)) &&
      (!place->waits || trx_sync(file->fd)) && trx_check_writes(file->fd);
  /* A system may report a failed write only once. */
  if (!is_finished) place->is_in_doubt = true;
  return is_finished ? TREXIO_SUCCESS : trx_cannot_write(file->name);
}

void trx_stream_file_remove(const trx_place* place, trx_stream_file* file) {
  if (file->is_draft) trx_unlink(place->fd, file->draft_name);
  if (file->fd >= 0) trx_close(file->fd);
  file->fd = -1;
  file->count = 0;
  file->is_draft = file->is_protected = file->is_changed = false;
  file->is_scanned = file->is_uncountable = false;
  file->is_removed = true;
}

trx_rc trx_stream_file_prepare(trx_place* place, trx_stream_file* file, trx_buffer* steps) {
  const bool has_size = file->field->kind != TREXIO_KIND_DETERMINANTS;
  if (file->is_changed || file->is_protected) TRY(finish_lines(place, file));
  if (!file->is_changed) {
    if (!file->is_removed) return TREXIO_SUCCESS;
    TRY(trx_add_step(steps, TRX_STEP_REMOVE, file->name, 0));
    return trx_add_step(steps, TRX_STEP_REMOVE, file->size_name, 0);
  }
  if (file->is_draft) TRY(trx_add_step(steps, TRX_STEP_REPLACE, file->name, 0));
  if (!has_size) return TREXIO_SUCCESS;
  TRY(trx_write_draft(place, file->size_name, file->size_draft_name, write_size, file));
  return trx_add_step(steps, TRX_STEP_REPLACE, file->size_name, 0);
}

/* A draft whose first append failed is no part of the commit. */
void trx_stream_file_note_commit(trx_stream_file* file) {
  if (file->is_changed) file->is_draft = false;
  file->is_protected = file->is_removed = file->is_changed = false;
}
