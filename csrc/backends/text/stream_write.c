/* Appends to the file of a stream, and commits its size. */
#include <stdlib.h>

#include "output.h"
#include "stream_file.h"
#include "support/system.h"

static int64_t lines_in_block(int64_t width) { return TRX_MAX(1, TRX_OUTPUT_BLOCK / width); }

static trx_rc write_lines(trx_output* output, const trx_layout* layout, int columns, int64_t count,
                          const int32_t* indices, const char* values) {
  const int64_t width = trx_line_width(layout, columns);
  for (int64_t done = 0; done < count;) {
    const int64_t end = TRX_MIN(count, done + lines_in_block(width));
    char* place;
    TRY(trx_output_claim(output, (size_t)((end - done) * width), &place));
    for (; done < end; done++, place += width) {
      if (!trx_format_record(place, layout, columns,
                             layout->indices ? indices + done * layout->indices : NULL,
                             values + trx_values_size(layout, done))) {
        return trx_fail(TREXIO_INVALID_MO_INDEX, "%s holds an index beyond its dimensions",
                        output->name);
      }
    }
  }
  return TREXIO_SUCCESS;
}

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
    TRY_OR_CLEAN(write_lines(output, job->layout, job->columns, count, indices, values));
  }
cleanup:
  free(values);
  return rc;
}

/* Other readers seek by line length, so an edited or older file is put in form before it grows. */
static trx_rc realign(int folder, trx_stream_file* file, const trx_layout* layout, int columns) {
  const char* name = file->is_draft ? file->draft_name : file->name;
  TRY(trx_replace_file(folder, name, true, copy_records, &(realignment){file, layout, columns}));
  const int fd = trx_open_at(folder, name, O_RDWR);
  if (fd < 0) return trx_cannot_write(file->name);
  trx_close(file->fd);
  file->fd = fd;
  file->columns = columns;
  return TREXIO_SUCCESS;
}

static trx_rc prepare(int folder, trx_stream_file* file, const trx_layout* layout) {
  const int columns = trx_index_columns(layout);
  if (file->fd < 0) {
    if ((file->fd = trx_create_draft(folder, file->draft_name)) < 0)
      return trx_cannot_write(file->name);
    file->is_draft = true;
  }
  if (file->count == 0) file->columns = columns;
  if (file->columns < columns) TRY(realign(folder, file, layout, columns));
  if (file->is_changed || trx_resize(file->fd, file->count * trx_line_width(layout, file->columns)))
    return TREXIO_SUCCESS;
  return trx_cannot_write(file->name);
}

trx_rc trx_stream_file_append(int folder, trx_stream_file* file, const trx_layout* layout,
                              int64_t count, const int32_t* indices, const void* values) {
  TRY(prepare(folder, file, layout));
  const int64_t end = file->count * trx_line_width(layout, file->columns);
  trx_output output = {.fd = file->fd, .name = file->name, .offset = end};
  trx_rc rc = write_lines(&output, layout, file->columns, count, indices, values);
  if (rc == TREXIO_SUCCESS) rc = trx_output_flush(&output);
  if (rc == TREXIO_SUCCESS) {
    file->count += count;
    file->is_changed = true;
  } else {
    trx_resize(file->fd, end); /* if this fails too, the stated size still hides the tail */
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

trx_rc trx_stream_file_commit(int folder, trx_stream_file* file, bool sync) {
  if (sync && file->fd >= 0 && !trx_sync(file->fd)) return trx_cannot_write(file->name);
  if (!file->is_changed) return sync ? trx_sync_file(folder, file->size_name) : TREXIO_SUCCESS;
  if (!trx_check_writes(file->fd)) return trx_cannot_write(file->name);
  if (file->field->kind != TREXIO_KIND_DETERMINANTS)
    TRY(trx_replace_file(folder, file->size_name, sync, write_size, file));
  if (file->is_draft && !trx_rename(folder, file->draft_name, file->name))
    return trx_cannot_write(file->name);
  file->is_draft = file->is_changed = false;
  return TREXIO_SUCCESS;
}
