#include "api/writes.h"
#include "store/changes.h"
/* update.h has no includes of its own, because cffi reads it too. */
#include "update.h"

static trx_rc take_step(const trx_call* call, const update_step* step, bool* has_changed) {
  if (call->field->kind == TREXIO_KIND_STRING)
    return trx_set_packed_strings(call, step->values, step->size);
  if (!trx_is_stream(call->field))
    return trx_set_numbers(call, step->values, step->size, call->field->type);
  TRY(trx_probe(call->store, call->entry));
  if (call->entry->stored) {
    TRY(trx_delete_selected(call));
    *has_changed = true;
  }
  return trx_add_records(call, step->indices, step->indices_size, step->values, step->size);
}

static trx_rc offer_checkpoint(trx_call* call, const update_step* steps, int64_t count) {
  for (int64_t i = 0; i < count; i++) {
    if (steps[i].size * TRX_WORD < TRX_BULK_BYTES) continue;
    TRY(trx_aim(call, trx_by_argument(steps[i].name), TRX_ANY_KIND));
    return trx_offer_checkpoint(call->store, call->field);
  }
  return TREXIO_SUCCESS;
}

trexio_exit_code update_fields(trexio_t* file, const update_step* steps, int64_t count) {
  trx_call call;
  bool has_changed = false;
  trx_rc rc;
  TRY_OR_CLEAN(trx_begin(&call, file));
  TRY_OR_CLEAN(offer_checkpoint(&call, steps, count));
  call.store->is_in_update = true;
  for (int64_t i = 0; i < count; i++) {
    TRY_OR_CLEAN(trx_aim(&call, trx_by_argument(steps[i].name), TRX_ANY_KIND));
    TRY_OR_CLEAN(take_step(&call, &steps[i], &has_changed));
    has_changed = true;
  }
cleanup:
  if (call.store) call.store->is_in_update = false;
  return trx_end(&call, has_changed ? trx_fail_store_if(call.store, rc) : rc);
}
