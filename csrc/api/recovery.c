/* Puts a file in order after its writer was killed. */
#include "call.h"

/* Opening to read comes first, so that nothing is created where there is no TREXIO file. */
static trx_rc recover(const char* name, int32_t* was_interrupted) {
  trx_handle *reader, *writer = NULL;
  trx_rc rc;
  TRY(trx_handle_open(name, 'r', TREXIO_AUTO, &reader));
  if (reader->store->writers > 0) {
    rc = trx_locate(trx_fail(TREXIO_LOCK_ERROR, "locked: this program has it open for writing"),
                    name);
    goto cleanup;
  }
  TRY_OR_CLEAN(trx_handle_open(name, 'w', TREXIO_AUTO, &writer));
  trx_lock_lane(writer->store->lane);
  rc = trx_store_recover(writer->store);
  trx_unlock_lane(writer->store->lane);
  if (was_interrupted) *was_interrupted = writer->store->place.was_interrupted;
cleanup:;
  const trx_rc closed = trx_handle_close(reader, TREXIO_SUCCESS);
  return writer ? trx_handle_close(writer, trx_latest(rc, closed)) : trx_latest(rc, closed);
}

trexio_exit_code trexio_recover(const char* file_name, int32_t* was_interrupted) {
  REQUIRE(file_name && *file_name, 1);
  trx_rc rc = trx_enter();
  if (rc == TREXIO_SUCCESS) rc = recover(file_name, was_interrupted);
  trx_leave();
  return rc;
}
