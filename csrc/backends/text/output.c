#include "output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "support/system.h"

trx_rc trx_cannot_write(const char* name) {
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot write %s", name);
}

trx_rc trx_output_flush(trx_output* output) {
  trx_expect_write(output->fd, output->block.size, output->offset);
  if (!trx_write_at(output->fd, output->block.data, output->block.size, output->offset))
    return trx_cannot_write(output->name);
  output->offset += (int64_t)output->block.size;
  output->block.size = 0;
  return TREXIO_SUCCESS;
}

trx_rc trx_output_claim(trx_output* output, size_t size, char** place) {
  if (output->block.size + size > TRX_OUTPUT_BLOCK) TRY(trx_output_flush(output));
  TRY(trx_reserve(&output->block, size));
  *place = output->block.data + output->block.size;
  output->block.size += size;
  return TREXIO_SUCCESS;
}

trx_rc trx_output_line(trx_output* output, const char* text, size_t length) {
  char* place;
  TRY(trx_output_claim(output, length + 1, &place));
  memcpy(place, text, length);
  place[length] = '\n';
  return TREXIO_SUCCESS;
}

trx_rc trx_output_print(trx_output* output, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char* text = trx_format_list(format, arguments);
  va_end(arguments);
  const trx_rc rc = text ? trx_output_line(output, text, strlen(text)) : trx_no_memory();
  free(text);
  return rc;
}

char* trx_draft_name(const char* name) { return trx_format(".%s.part", name); }

int trx_create_draft(int folder, const char* draft) {
  trx_unlink(folder, draft);
  return trx_open_at(folder, draft, O_RDWR | O_CREAT | O_EXCL);
}

static trx_rc fill_draft(int folder, trx_output* output, bool sync, trx_writer* write,
                         void* context) {
  trx_status old;
  if (trx_examine(folder, output->name, &old)) trx_set_permissions(output->fd, old.permissions);
  TRY(write(context, output));
  TRY(trx_output_flush(output));
  return !sync || trx_sync(output->fd) ? TREXIO_SUCCESS : trx_cannot_write(output->name);
}

trx_rc trx_replace_file(int folder, const char* name, bool sync, trx_writer* write, void* context) {
  char* draft = trx_draft_name(name);
  if (!draft) return trx_no_memory();
  trx_output output = {.fd = trx_create_draft(folder, draft), .name = name};
  trx_rc rc =
      output.fd < 0 ? trx_cannot_write(name) : fill_draft(folder, &output, sync, write, context);
  if (output.fd >= 0 && !trx_close(output.fd)) rc = trx_cannot_write(name);
  if (rc == TREXIO_SUCCESS && !trx_rename(folder, draft, name)) rc = trx_cannot_write(name);
  if (rc != TREXIO_SUCCESS) trx_unlink(folder, draft);
  trx_release(&output.block);
  free(draft);
  return rc;
}

trx_rc trx_sync_file(int folder, const char* name) {
  const int fd = trx_open_at(folder, name, O_RDONLY);
  const trx_rc rc =
      (fd < 0 ? errno == ENOENT : trx_sync(fd)) ? TREXIO_SUCCESS : trx_cannot_write(name);
  if (fd >= 0) trx_close(fd);
  return rc;
}

trx_rc trx_unlink_file(int folder, const char* name) {
  if (trx_unlink(folder, name) || errno == ENOENT) return TREXIO_SUCCESS;
  return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot remove %s", name);
}
