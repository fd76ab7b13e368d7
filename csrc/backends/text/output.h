/* Buffered writing, and the drafts under whose hidden names files grow until they are committed. */
#ifndef TRX_OUTPUT_H
#define TRX_OUTPUT_H

#include "backends/backend.h"

#define TRX_OUTPUT_BLOCK (256 * TRX_KIB)

typedef struct {
  int fd;
  const char* name;
  int64_t offset; /* of the block */
  trx_buffer block;
} trx_output;

/* Adds this many bytes to the output, for the caller to fill at *place. */
trx_rc trx_output_claim(trx_output* output, size_t size, char** place);
trx_rc trx_output_line(trx_output* output, const char* text, size_t length);
trx_rc trx_output_print(trx_output* output, const char* format, ...) TRX_PRINTF(2, 3);
trx_rc trx_output_flush(trx_output* output);

/* Evaluates to the failure to write a file, with errno. */
trx_rc trx_cannot_write(const char* name);

#define TRX_DRAFT_FORMAT ".%s.part"

/* Creates a draft in place of any earlier one, with the permissions of the file that it is for. */
int trx_create_draft(int folder, const char* name, const char* draft);

/* Writes a whole draft, and syncs it if the place waits. A failed one is removed. */
typedef trx_rc trx_writer(void* context, trx_output* output);
trx_rc trx_write_draft(const trx_place* place, const char* name, const char* draft,
                       trx_writer* write, void* context);

#endif
