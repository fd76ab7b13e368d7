/* Buffered writing, and replacing a file so that a reader sees either the old one or the new. */
#ifndef TRX_OUTPUT_H
#define TRX_OUTPUT_H

#include "support/buffer.h"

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

/* The hidden name under which a file grows until it is renamed; to free. */
char* trx_draft_name(const char* name);

/* Creates a draft, in place of any that a killed writer left. */
int trx_create_draft(int folder, const char* draft);

typedef trx_rc trx_writer(void* context, trx_output* output);
trx_rc trx_replace_file(int folder, const char* name, bool sync, trx_writer* write, void* context);

/* These succeed if the file does not exist. */
trx_rc trx_sync_file(int folder, const char* name);
trx_rc trx_unlink_file(int folder, const char* name);

#endif
