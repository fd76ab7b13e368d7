#include "call.h"

#include <string.h>

#include "store/changes.h"

static trx_rc find_handle(trx_call* call, const trexio_t* file) {
  if (!(call->handle = trx_handle_find(file)))
    return trx_fail(TREXIO_INVALID_ARG_1, "the file is %s", file ? "closed" : "NULL");
  call->store = call->handle->store;
  return trx_require_usable(call->store);
}

trx_rc trx_begin_closing(trx_call* call, const trexio_t* file) {
  *call = (trx_call){.lane = trx_lane_of(file)};
  TRY(trx_enter_lane(call->lane));
  return find_handle(call, file);
}

trx_rc trx_begin(trx_call* call, const trexio_t* file) {
  TRY(trx_begin_closing(call, file));
  return call->store->is_inherited ? trx_require_unchanged(call->store) : TREXIO_SUCCESS;
}

static trx_rc find_target(trx_call* call, trx_target target) {
  call->target = target;
  call->entry = NULL;
  if (!target.name) return trx_bad_argument(2, "is NULL");
  if (target.id >= 0) call->entry = &call->store->entries[target.id];
  else if (strchr(target.name, '.')) TRY(trx_find_entry(call->store, target.name, &call->entry));
  call->field = call->entry ? call->entry->field : NULL;
  return TREXIO_SUCCESS;
}

static trx_rc require_kind(const trx_call* call, unsigned kinds) {
  if (!call->field) return trx_unknown_name(call->target.name);
  if (kinds & (1u << call->field->kind)) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_INVALID_ARG_2, "%s is not the kind of field that this call takes",
                  call->target.name);
}

trx_rc trx_begin_target(trx_call* call, const trexio_t* file, trx_target target) {
  const trx_rc rc = trx_begin(call, file);
  if (rc != TREXIO_SUCCESS) return target.name ? trx_locate(rc, target.name) : rc;
  return find_target(call, target);
}

trx_rc trx_begin_field(trx_call* call, const trexio_t* file, trx_target target, unsigned kinds) {
  TRY(trx_begin_target(call, file, target));
  return require_kind(call, kinds);
}

trx_rc trx_aim(trx_call* call, trx_target target, unsigned kinds) {
  TRY(find_target(call, target));
  return require_kind(call, kinds);
}

trx_rc trx_end(const trx_call* call, trx_rc rc) {
  trx_store* store = call->store;
  if (store && store->is_in_change) rc = trx_end_change(store, rc);
  /* The parent may have written while we read. */
  if (store && store->is_inherited) rc = trx_latest(rc, trx_require_unchanged(store));
  if (rc != TREXIO_SUCCESS && call->handle) trx_locate(rc, call->handle->name);
  trx_leave_lane(call->lane);
  return rc;
}

trx_rc trx_require_writable(const trx_call* call) {
  if (call->handle->mode == 'r')
    return trx_fail(TREXIO_READONLY, "cannot change %s: the file is open in mode 'r'",
                    call->target.name);
  call->store->is_in_change = true;
  if (!call->store->is_inherited) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_LOCK_ERROR, "cannot change %s: the parent process opened the file",
                  call->target.name);
}

trx_rc trx_require_settable(const trx_call* call) {
  const trx_field* field = call->field;
  TRY(trx_require_writable(call));
  if (field->is_read_only)
    return trx_fail(TREXIO_READONLY, "%s is kept by the library", field->name);
  TRY(trx_probe(call->store, call->entry));
  if (!call->entry->stored || call->handle->mode == 'u') return TREXIO_SUCCESS;
  return trx_fail(field->rank > 0 ? TREXIO_DSET_ALREADY_EXISTS : TREXIO_ATTR_ALREADY_EXISTS,
                  "%s is already written; mode 'u' can replace it", field->name);
}

trx_rc trx_hand_over(const trx_buffer* packed, char* buffer, int64_t* size) {
  const int64_t room = buffer ? *size : 0;
  *size = (int64_t)packed->size;
  if (!buffer || packed->size == 0) return TREXIO_SUCCESS;
  if (room < *size)
    return trx_fail(TREXIO_UNSAFE_ARRAY_DIM,
                    "the buffer has %" PRId64 " of the %" PRId64 " bytes needed", room, *size);
  memcpy(buffer, packed->data, packed->size);
  return TREXIO_SUCCESS;
}
