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

int trx_create_draft(int folder, const char* name, const char* draft) {
  trx_status old;
  int fd = trx_open_at(folder, draft, O_RDWR | O_CREAT | O_EXCL);
  if (fd < 0 && errno == EEXIST && trx_unlink(folder, draft))
    fd = trx_open_at(folder, draft, O_RDWR | O_CREAT | O_EXCL);
  if (fd >= 0 && trx_examine(folder, name, &old)) trx_set_permissions(fd, old.permissions);
  return fd;
}

trx_rc trx_write_draft(const trx_place* place, const char* name, const char* draft,
                       trx_writer* write, void* context) {
  trx_output output = {.fd = trx_create_draft(place->fd, name, draft), .name = name};
  trx_rc rc;
  if (output.fd < 0) return trx_cannot_write(name);
  TRY_OR_CLEAN(write(context, &output));
  TRY_OR_CLEAN(trx_output_flush(&output));
  if (place->waits && !trx_sync(output.fd)) rc = trx_cannot_write(name);
cleanup:
  if (!trx_close(output.fd) && rc == TREXIO_SUCCESS) rc = trx_cannot_write(name);
  if (rc != TREXIO_SUCCESS) trx_unlink(place->fd, draft);
  trx_release(&output.block);
  return rc;
}
