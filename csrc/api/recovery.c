/* Puts a file in order after its writer was killed. */
#include <errno.h>
#include <stdlib.h>

#include "call.h"
#include "store/stream.h"

static trx_rc read_stream(trx_store* store, trx_entry* entry) {
  int64_t size;
  TRY(trx_stream_size(store, entry, &size));
  const trx_layout* layout = &entry->stream->layout;
  const int64_t block = entry->stream->capacity;
  char* values = malloc(trx_values_size(layout, block) + trx_indices_size(layout, block));
  if (!values) return trx_no_memory();
  int32_t* indices = (int32_t*)(void*)(values + trx_values_size(layout, block));
  trx_rc rc = TREXIO_SUCCESS;
  for (int64_t done = 0; rc == TREXIO_SUCCESS && done < size; done += block)
    rc = store->backend->read_records(store->state, layout, done, TRX_MIN(block, size - done),
                                      layout->indices ? indices : NULL, values);
  free(values);
  return rc;
}

static trx_rc read_value(trx_store* store, const trx_entry* entry) {
  const int64_t count = trx_elements(&entry->shape);
  trx_buffer value = {0};
  trx_rc rc;
  if (entry->field->type == TREXIO_TYPE_STRING)
    rc = store->backend->read_strings(store->state, entry->stored, count, &value);
  else if ((rc = trx_reserve(&value, (size_t)(count + 1) * TRX_WORD)) == TREXIO_SUCCESS)
    rc = store->backend->read_numbers(store->state, entry->stored, count, value.data);
  trx_release(&value);
  return rc;
}

/* As they are stored: a dimension that mode 'u' has changed or deleted is no damage. */
static trx_rc read_everything(trx_store* store) {
  TRY(trx_explore(store));
  for (trx_entry* entry = store->entries; entry; entry = entry->next) {
    TRY(trx_probe(store, entry));
    if (!entry->stored || entry->is_implied) continue;
    const trx_rc rc =
        trx_is_stream(entry->field) ? read_stream(store, entry) : read_value(store, entry);
    const bool lacks_filter = rc == TREXIO_FILE_ERROR && trexio_last_errno() == ENOSYS;
    if (rc == TREXIO_SUCCESS || rc == TREXIO_ATTR_MISSING || lacks_filter) continue;
    return strstr(trexio_last_error(), entry->field->name) ? rc
                                                           : trx_locate(rc, entry->field->name);
  }
  return TREXIO_SUCCESS;
}

static trx_rc require_sound(trx_store* store) {
  const trx_rc rc = read_everything(store);
  const bool is_damaged = rc != TREXIO_ALLOCATION_FAILED && trexio_last_errno() == 0;
  return trx_locate(is_damaged ? trx_advise_salvage(rc) : rc, "left as it is");
}

/* Reading comes first, so that nothing is created where there is no TREXIO file, and nothing is
 * changed in a damaged one. */
static trx_rc recover(const char* name, int32_t* was_interrupted) {
  trx_handle *reader, *writer = NULL;
  trx_rc rc;
  TRY(trx_handle_open(name, 'r', TREXIO_AUTO, &reader));
  if (reader->store->writers > 0) {
    rc = trx_locate(trx_fail(TREXIO_LOCK_ERROR, "locked: this program has it open for writing"),
                    name);
    goto cleanup;
  }
  trx_lock_lane(reader->store->lane);
  rc = require_sound(reader->store);
  trx_unlock_lane(reader->store->lane);
  if (rc != TREXIO_SUCCESS) return trx_handle_close(reader, rc);
  TRY_OR_CLEAN(trx_handle_open(name, 'w', TREXIO_AUTO, &writer));
  trx_lock_lane(writer->store->lane);
  rc = trx_commit(writer->store, TRX_FLUSH);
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
