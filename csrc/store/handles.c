#include "handles.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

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
