/* Opening a file whose bytes the caller has. */
#include "call.h"

static trx_rc open_source(const char* name, const trx_source* source, trexio_t** file) {
  trx_handle* handle = NULL;
  REQUIRE(name && *name, 1);
  if (source->size < 0) return trx_bad_argument(2, "is a negative size");
  REQUIRE(source->bytes || source->read_at, 3);
  trx_rc rc = trx_enter();
  if (rc == TREXIO_SUCCESS) rc = trx_handle_open_source(name, source, &handle);
  if (handle) *file = handle->ticket;
  trx_leave();
  return rc;
}

static trexio_t* opened(const char* name, trx_source source, trexio_exit_code* rc_open) {
  trexio_t* file = NULL;
  const trx_rc rc = open_source(name, &source, &file);
  if (rc_open) *rc_open = rc;
  return file;
}

trexio_t* trexio_open_source(const char* name, int64_t size, trexio_read_at read_at, void* context,
                             trexio_exit_code* rc_open) {
  return opened(name, (trx_source){.size = size, .read_at = read_at, .context = context}, rc_open);
}

trexio_t* trexio_open_buffer(const char* name, int64_t size, const void* bytes,
                             trexio_exit_code* rc_open) {
  return opened(name, (trx_source){.size = size, .bytes = bytes}, rc_open);
}
