/* Opening and closing, and the other calls on a file as a whole. */
#include <errno.h>

#include "call.h"
#include "store/stream.h"
#include "support/system.h"

static trx_rc check_open_arguments(const char* name, char mode, back_end_t back_end) {
  if (!name || !*name) return trx_bad_argument(1, "must be a file name");
  if (mode != 'r' && mode != 'w' && mode != 'u')
    return trx_bad_argument(2, "must be the mode 'r', 'w' or 'u'");
  if (back_end < TREXIO_HDF5 || back_end > TREXIO_MEMORY)
    return trx_bad_argument(3, "is not a back end");
  return TREXIO_SUCCESS;
}

/* Only to look at a file that is marked already leaves it as it is. */
static trx_rc mark_unsafe(trx_store* store) {
  trx_entry* unsafe = TRX_ENTRY(store, metadata_unsafe);
  int64_t mark;
  if (trx_integer_or(store, unsafe, 0, &mark) == TREXIO_SUCCESS && mark == 1) return TREXIO_SUCCESS;
  return trx_put_integer(store, unsafe, 1);
}

static trx_rc open_file(const char* name, char mode, back_end_t back_end, trexio_t** file) {
  trx_handle* handle;
  TRY(trx_handle_open(name, mode, back_end, &handle));
  trx_lock_lane(handle->store->lane);
  const trx_rc rc = mode == 'u' ? mark_unsafe(handle->store) : TREXIO_SUCCESS;
  trx_unlock_lane(handle->store->lane);
  if (rc != TREXIO_SUCCESS) return trx_handle_close(handle, rc);
  *file = handle->ticket;
  return TREXIO_SUCCESS;
}

trexio_t* trexio_open(const char* file_name, char mode, back_end_t back_end,
                      trexio_exit_code* rc_open) {
  trexio_t* file = NULL;
  trx_rc rc = check_open_arguments(file_name, mode, back_end);
  if (rc == TREXIO_SUCCESS) {
    rc = trx_enter();
    if (rc == TREXIO_SUCCESS) rc = open_file(file_name, mode, back_end, &file);
    trx_leave();
  }
  if (rc_open) *rc_open = rc;
  return file;
}

static trx_rc complete_electrons(trx_store* store, char mode) {
  trx_entry* up = TRX_ENTRY(store, electron_up_num);
  trx_entry* down = TRX_ENTRY(store, electron_dn_num);
  trx_entry* total = TRX_ENTRY(store, electron_num);
  int64_t ups, downs, claimed;
  TRY(trx_integer_or(store, up, 0, &ups));
  TRY(trx_integer_or(store, down, 0, &downs));
  if (!up->stored && !down->stored) return TREXIO_SUCCESS;
  if (ups < 0 || downs < 0 || ups > INT64_MAX - downs) {
    return trx_fail(TREXIO_INVALID_ELECTRON_NUM,
                    "electron.up_num and electron.dn_num are %" PRId64 " and %" PRId64, ups, downs);
  }
  const int64_t sum = ups + downs;
  TRY(trx_integer_or(store, total, sum, &claimed));
  if (claimed != sum && (mode != 'u' || sum == 0)) {
    return trx_fail(TREXIO_INVALID_ELECTRON_NUM,
                    "electron.num is %" PRId64 ", but the two spins add up to %" PRId64, claimed,
                    sum);
  }
  if (!up->stored) TRY(trx_put_integer(store, up, 0));
  if (!down->stored) TRY(trx_put_integer(store, down, 0));
  return sum > 0 && (!total->stored || claimed != sum) ? trx_put_integer(store, total, sum)
                                                       : TREXIO_SUCCESS;
}

static trx_rc check_determinants(trx_store* store) {
  trx_entry* list = TRX_ENTRY(store, determinant_list);
  trx_entry* coefficients = TRX_ENTRY(store, determinant_coefficient);
  int64_t listed, weighted;
  TRY(trx_probe(store, list));
  TRY(trx_probe(store, coefficients));
  if (!list->stored || !coefficients->stored) return TREXIO_SUCCESS;
  TRY(trx_integer_or(store, TRX_ENTRY(store, determinant_num), 0, &listed));
  TRY(trx_stream_size(store, coefficients, &weighted));
  if (listed == weighted) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_INVALID_DETERMINANT_NUM,
                  "determinant.list has %" PRId64
                  " records, but determinant.coefficient has %" PRId64,
                  listed, weighted);
}

static trx_rc check_kind_of_shells(trx_store* store) {
  trx_entry* of_all = TRX_ENTRY(store, ao_cartesian);
  trx_entry* of_each = TRX_ENTRY(store, ao_cartesian_shell);
  TRY(trx_probe(store, of_each));
  if (of_each->stored) TRY(trx_probe(store, of_all));
  if (!of_each->stored || !of_all->stored) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_AMBIGUOUS_CARTESIAN,
                  "a file takes either ao.cartesian or ao.cartesian_shell, and this has both");
}

/* Every step runs whatever the earlier ones gave, and a failure to save outranks the rest. */
static trx_rc finish_writing(trx_store* store, char mode) {
  trx_rc rc = check_determinants(store);
  rc = trx_latest(rc, check_kind_of_shells(store));
  rc = trx_latest(rc, complete_electrons(store, mode));
  rc = trx_latest(rc, trx_stamp_version(store));
  return trx_latest(rc, trx_commit(store, TRX_CLOSE));
}

/* Three calls report a bad handle as a bad file, and programs rely on it. */
static trx_rc as_bad_file(trx_rc rc) { return rc == TREXIO_INVALID_ARG_1 ? TREXIO_FILE_ERROR : rc; }

/* Saving takes only the lane. If the process has begun to exit since, the rest is left to that. */
trexio_exit_code trexio_close(trexio_t* file) {
  trx_call call;
  trx_rc rc = as_bad_file(trx_begin_closing(&call, file));
  if (!call.handle) return trx_end(&call, rc);
  if (rc == TREXIO_SUCCESS && call.handle->mode != 'r' && !call.store->is_inherited)
    rc = finish_writing(call.store, call.handle->mode);
  trx_handle_withdraw(call.handle);
  trx_leave_lane(call.lane);
  if (trx_enter() == TREXIO_SUCCESS) rc = trx_handle_close(call.handle, rc);
  trx_leave();
  return rc;
}

trexio_exit_code trexio_flush(trexio_t* file) {
  trx_call call;
  trx_rc rc = as_bad_file(trx_begin(&call, file));
  if (rc == TREXIO_SUCCESS && call.handle->mode != 'r') rc = trx_commit(call.store, TRX_FLUSH);
  return trx_end(&call, rc);
}

trexio_exit_code trexio_set_one_based(trexio_t* file) {
  trx_call call;
  const trx_rc rc = as_bad_file(trx_begin(&call, file));
  if (rc == TREXIO_SUCCESS) call.handle->index_base = 1;
  return trx_end(&call, rc);
}

trexio_exit_code trexio_get_back_end(trexio_t* file, back_end_t* back_end) {
  trx_call call;
  trx_rc rc = trx_begin(&call, file);
  if (rc == TREXIO_SUCCESS && !back_end) rc = trx_bad_argument(2, "is NULL");
  if (rc == TREXIO_SUCCESS) *back_end = call.store->back_end;
  return trx_end(&call, rc);
}

static trx_rc set_compression(const trx_call* call, int32_t level) {
  const trx_backend* backend = call->store->backend;
  if (level < 0 || level > 9) return trx_refuse_argument(call, 2, "must be a level from 0 to 9");
  TRY(trx_require_writable(call));
  if (backend->compress) return backend->compress(call->store->state, level);
  return level == 0 ? TREXIO_SUCCESS
                    : trx_fail(TREXIO_INVALID_ARG_1, "only HDF5 files can be compressed");
}

trexio_exit_code trexio_set_compression(trexio_t* file, int32_t level) {
  trx_call call;
  const trx_rc rc = trx_begin_target(&call, file, trx_by_name("compression"));
  return trx_end(&call, rc ? rc : set_compression(&call, level));
}

trexio_exit_code trexio_get_state(trexio_t* file, int32_t* num) {
  const trx_rc rc = trx_read_numbers(file, trx_by_id(TRX_state_id), num, 1, TREXIO_TYPE_INT32);
  if (rc != TREXIO_ATTR_MISSING) return rc;
  *num = 0;
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_set_state(trexio_t* file, int32_t num) {
  const trx_rc rc = trx_write_numbers(file, trx_by_id(TRX_state_id), &num, 1, TREXIO_TYPE_INT32);
  return rc == TREXIO_ATTR_ALREADY_EXISTS ? TREXIO_SUCCESS : rc;
}

static trx_rc mark_safety(const trx_call* call, int32_t flag) {
  if (flag != 0 && flag != 1) return trx_refuse_argument(call, 2, "must be 0 or 1");
  if (call->handle->mode != 'u')
    return trx_fail(TREXIO_FAILURE, "metadata.unsafe can only be marked in mode 'u'");
  TRY(trx_require_writable(call));
  return trx_put_integer(call->store, call->entry, flag);
}

trexio_exit_code trexio_mark_safety(trexio_t* file, int32_t safety_flag) {
  trx_call call;
  const trx_rc rc = trx_begin_target(&call, file, trx_by_id(TRX_metadata_unsafe));
  return trx_end(&call, rc ? rc : mark_safety(&call, safety_flag));
}

trexio_exit_code trexio_inquire(const char* file_name) {
  trx_status status;
  trx_rc rc;
  if (!file_name) return trx_bad_argument(1, "is NULL");
  if (!trx_examine(AT_FDCWD, file_name, &status))
    return trx_fail_errno(TREXIO_FAILURE, errno, "%s", file_name);
  /* A refusal to enter has the code of a lock, and says nothing about the file. */
  rc = trx_enter();
  trx_leave();
  TRY(rc);
  trexio_t* file = trexio_open(file_name, 'r', TREXIO_AUTO, &rc);
  if (file) return trexio_close(file);
  return rc == TREXIO_LOCK_ERROR ? TREXIO_SUCCESS : rc;
}
