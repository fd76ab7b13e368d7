#include "even_lines.h"

#include <errno.h>
#include <stdlib.h>

#include "support/system.h"
#include "support/workers.h"

/* A piece stays in the processor's cache between the system's copy and our work on it. */
#define PIECE_BYTES TRX_OUTPUT_BLOCK
#define BYTES_WORTH_A_THREAD TRX_MIB

/* This bounds the memory. Writes to one file take turns in the system, so few can be kept busy. */
#define MOST_READERS 8
#define MOST_WRITERS 3

static int threads_for(int64_t bytes, int most) {
  const int64_t useful = TRX_MIN(bytes / BYTES_WORTH_A_THREAD, most);
  const int available = useful > 1 ? trx_thread_count() : 1;
  return (int)TRX_MAX(1, TRX_MIN(useful, available));
}

static int64_t value_bytes(trx_line_form form, int64_t lines) {
  return lines * TRX_MAX(form.words, 1) * TRX_WORD;
}

typedef struct {
  int fd;
  int64_t offset;
  trx_line_form form;
  int64_t count, piece_lines;
  int32_t* indices;
  char* values;
  char* texts; /* a piece for each worker */
  bool is_uneven[MOST_READERS];
} reading;

/* No task fails, since that would leave a message behind a call that may yet succeed. */
static trx_rc read_piece(void* context, int64_t piece, int worker) {
  reading* job = context;
  if (job->is_uneven[worker]) return TREXIO_SUCCESS;
  const int64_t width = trx_form_width(job->form), first = piece * job->piece_lines;
  const int64_t count = TRX_MIN(job->piece_lines, job->count - first), size = count * width;
  char* text = job->texts + worker * job->piece_lines * width;
  int32_t* indices = job->form.indices ? job->indices + first * job->form.indices : NULL;
  job->is_uneven[worker] =
      trx_read_at(job->fd, text, (size_t)size, job->offset + first * width) != size ||
      !trx_parse_lines(text, job->form, count, indices,
                       job->values + value_bytes(job->form, first));
  return TREXIO_SUCCESS;
}

trx_rc trx_read_even_lines(int fd, int64_t offset, trx_line_form form, int64_t count,
                           int32_t* indices, void* values) {
  if (count == 0) return TREXIO_SUCCESS;
  const int64_t width = trx_form_width(form);
  const int64_t piece_lines = TRX_MIN(count, TRX_MAX(1, PIECE_BYTES / width));
  const int threads = threads_for(count * width, MOST_READERS);
  char* texts = trx_allocate(threads * piece_lines * width, 1);
  if (!texts) return trx_no_memory();
  reading job = {fd, offset, form, count, piece_lines, indices, values, texts, {false}};
  trx_rc rc = trx_run_tasks((count - 1) / piece_lines + 1, threads, read_piece, &job);
  for (int worker = 0; worker < threads; worker++) {
    if (job.is_uneven[worker]) rc = TREXIO_END;
  }
  free(texts);
  return rc;
}

static trx_rc format_lines(const trx_output* output, char* text, trx_line_form form, int64_t count,
                           const int32_t* indices, const void* values) {
  if (trx_format_lines(text, form, count, indices, values)) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_INVALID_MO_INDEX, "%s holds an index beyond its dimensions", output->name);
}

typedef struct {
  const trx_output* output;
  trx_line_form form;
  int64_t size, piece_bytes;
  const int32_t* indices;
  const char* values;
  char* texts; /* for each worker, room for a piece and the two lines that its ends cut */
  int64_t room;
  int error_numbers[MOST_WRITERS];
} writing;

/* Pieces end at round offsets of the file and not with a line, so that the system fills whole
 * pages. The line that two of them share is formatted twice. */
static trx_rc write_piece(void* context, int64_t piece, int worker) {
  writing* job = context;
  const trx_output* output = job->output;
  const int64_t width = trx_form_width(job->form), lead = output->offset % job->piece_bytes;
  const int64_t start = TRX_MAX(piece * job->piece_bytes - lead, 0);
  const int64_t end = TRX_MIN((piece + 1) * job->piece_bytes - lead, job->size);
  const int64_t first = start / width, count = (end - 1) / width + 1 - first;
  char* text = job->texts + worker * job->room;
  const int32_t* indices = job->form.indices ? job->indices + first * job->form.indices : NULL;
  TRY(format_lines(output, text, job->form, count, indices,
                   job->values + value_bytes(job->form, first)));
  if (trx_write_at(output->fd, text + start % width, (size_t)(end - start), output->offset + start))
    return TREXIO_SUCCESS;
  job->error_numbers[worker] = errno;
  return TREXIO_FILE_ERROR;
}

static trx_rc write_in_pieces(trx_output* output, trx_line_form form, int64_t count,
                              const int32_t* indices, const void* values) {
  const int64_t width = trx_form_width(form), size = count * width;
  const int64_t piece_bytes = (width / PIECE_BYTES + 1) * PIECE_BYTES,
                room = piece_bytes + 2 * width;
  const int64_t pieces = (output->offset % piece_bytes + size - 1) / piece_bytes + 1;
  /* Workers take no signal, and the host must get the one for a file that is too large. */
  const int threads =
      trx_exceeds_size_limit(output->offset + size) ? 1 : threads_for(size, MOST_WRITERS);
  char* texts = trx_allocate(threads * room, 1);
  if (!texts) return trx_no_memory();
  writing job = {output, form, size, piece_bytes, indices, values, texts, room, {0}};
  trx_expect_write(output->fd, (size_t)size, output->offset);
  trx_rc rc = trx_run_tasks(pieces, threads, write_piece, &job);
  free(texts);
  /* Each thread has an errno of its own. */
  for (int worker = 0; worker < threads; worker++) {
    errno = job.error_numbers[worker];
    if (errno != 0) rc = trx_cannot_write(output->name);
  }
  if (rc == TREXIO_SUCCESS) output->offset += size;
  return rc;
}

trx_rc trx_add_even_lines(trx_output* output, trx_line_form form, int64_t count,
                          const int32_t* indices, const void* values) {
  const int64_t size = count * trx_form_width(form);
  char* text;
  if (size > TRX_OUTPUT_BLOCK) {
    TRY(trx_output_flush(output));
    return write_in_pieces(output, form, count, indices, values);
  }
  TRY(trx_output_claim(output, (size_t)size, &text));
  return format_lines(output, text, form, count, indices, values);
}
