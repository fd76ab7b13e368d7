#include "call.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "system.h"

static pthread_once_t lock_once = PTHREAD_ONCE_INIT;
static pthread_mutex_t lock;
static trx_handle* handles;

/* This kind of mutex tells a thread that it holds the lock already, where others would hang. */
static void create_lock(void) {
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_ERRORCHECK);
  pthread_mutex_init(&lock, &kind);
  pthread_mutexattr_destroy(&kind);
}

void trx_enter(void) {
  pthread_once(&lock_once, create_lock);
  pthread_mutex_lock(&lock);
}

void trx_leave(void) { pthread_mutex_unlock(&lock); }

/* A signal handler may call exit in the middle of one of our calls, when nothing is fit to save. */
static void save_at_exit(void) {
  if (pthread_mutex_lock(&lock) != 0) {
    trx_disown_files();
    return;
  }
  trx_stores_save_all();
  trx_leave();
}

static void leave_in_child(void) {
  trx_stores_mark_inherited();
  trx_leave();
  create_lock(); /* the child is not the owner that the old one knows */
}

/* Exit handlers run last to first. Ours must precede the one that a back end's library sets when
 * it starts, so it is set again after the first open of each back end. */
static trx_rc watch_process(back_end_t back_end) {
  static bool watches_fork;
  static unsigned watched_back_ends;
  if (!watches_fork && pthread_atfork(trx_enter, trx_leave, leave_in_child) != 0)
    return trx_no_memory();
  watches_fork = true;
  if (!(watched_back_ends & (1u << back_end)) && atexit(save_at_exit) != 0) return trx_no_memory();
  watched_back_ends |= 1u << back_end;
  return TREXIO_SUCCESS;
}

trx_rc trx_handle_open(const char* name, char mode, back_end_t back_end, trx_handle** result) {
  static uintptr_t tickets = 0x10000;
  trx_handle* handle = calloc(1, sizeof *handle + strlen(name) + 1);
  if (!handle) return trx_no_memory();
  handle->ticket = (trexio_t*)(tickets += 16);
  handle->mode = mode;
  strcpy(handle->name, name);
  handle->next = handles;
  handles = handle;
  trx_rc rc = trx_store_acquire(name, back_end, mode != 'r', &handle->store);
  if (rc == TREXIO_SUCCESS) rc = watch_process(handle->store->back_end);
  if (rc != TREXIO_SUCCESS) return trx_latest(rc, trx_handle_close(handle));
  *result = handle;
  return TREXIO_SUCCESS;
}

trx_rc trx_handle_close(trx_handle* handle) {
  const trx_rc rc =
      handle->store ? trx_store_release(handle->store, handle->mode != 'r') : TREXIO_SUCCESS;
  trx_handle** link = &handles;
  while (*link != handle) link = &(*link)->next;
  *link = handle->next;
  free(handle);
  return rc;
}

trx_handle* trx_handle_find(const trexio_t* file) {
  trx_handle* handle = handles;
  while (handle && handle->ticket != file) handle = handle->next;
  return handle;
}

trx_rc trx_begin(trx_call* call, const trexio_t* file) {
  trx_enter();
  *call = (trx_call){.handle = trx_handle_find(file)};
  if (!call->handle)
    return trx_fail(TREXIO_INVALID_ARG_1, "the file is %s", file ? "closed" : "NULL");
  call->store = call->handle->store;
  if (!call->store->state)
    return trx_fail(TREXIO_FILE_ERROR, "lost when another handle changed its mode; open it again");
  return TREXIO_SUCCESS;
}

trx_rc trx_begin_target(trx_call* call, const trexio_t* file, trx_target target) {
  const trx_rc rc = trx_begin(call, file);
  call->target = target;
  if (rc != TREXIO_SUCCESS) return target.name ? trx_locate(rc, target.name) : rc;
  if (!target.name) return trx_bad_argument(2, "is NULL");
  if (target.id >= 0) call->entry = &call->store->entries[target.id];
  else if (strchr(target.name, '.')) TRY(trx_find_entry(call->store, target.name, &call->entry));
  call->field = call->entry ? call->entry->field : NULL;
  return TREXIO_SUCCESS;
}

trx_rc trx_begin_field(trx_call* call, const trexio_t* file, trx_target target, unsigned kinds) {
  TRY(trx_begin_target(call, file, target));
  if (!call->field) return trx_unknown_name(target.name);
  if (kinds & (1u << call->field->kind)) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_INVALID_ARG_2, "%s is not the kind of field that this call takes",
                  target.name);
}

trx_rc trx_end(const trx_call* call, trx_rc rc) {
  if (rc != TREXIO_SUCCESS && call->handle) trx_locate(rc, call->handle->name);
  trx_leave();
  return rc;
}

trx_rc trx_require_writable(const trx_call* call) {
  if (call->handle->mode == 'r')
    return trx_fail(TREXIO_READONLY, "cannot change %s: the file is open in mode 'r'",
                    call->target.name);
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
