#include "handles.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "support/process.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static trx_handle* handles;
static volatile bool is_exiting;
static bool needs_exit_handler;

/* It rises before the lock is taken and falls after, so a signal handler never waits for itself. */
static TRX_THREAD_LOCAL volatile int depth;
static TRX_THREAD_LOCAL bool is_the_exiting_thread;

static void close_down(void);

trx_rc trx_enter(void) {
  if (++depth > 1) {
    trx_set_fixed_error("refused: called from a signal handler in the middle of another call");
    return TREXIO_LOCK_ERROR;
  }
  pthread_mutex_lock(&lock);
  if (!is_exiting) return TREXIO_SUCCESS;
  if (!is_the_exiting_thread) return trx_fail(TREXIO_LOCK_ERROR, "refused: the process is exiting");
  /* The host's own exit handlers may still write. */
  if (needs_exit_handler && atexit(close_down) != 0) return trx_no_memory();
  needs_exit_handler = false;
  return TREXIO_SUCCESS;
}

void trx_leave(void) {
  if (depth == 1) pthread_mutex_unlock(&lock);
  depth--;
}

/* A signal handler may call exit in the middle of one of our calls, when nothing is fit to save. */
static void close_down(void) {
  if (++depth > 1) {
    is_exiting = true;
    trx_disown_files();
  } else {
    pthread_mutex_lock(&lock);
    is_exiting = is_the_exiting_thread = needs_exit_handler = true;
    trx_stores_close_down();
  }
  trx_leave();
}

static void enter_before_fork(void) {
  trx_enter();
  trx_stores_watch_fork();
}

static void leave_in_child(void) {
  trx_stores_mark_inherited();
  trx_leave();
}

/* Exit handlers run last to first. Ours must precede the one that a back end's library sets when
 * it starts, so it is set again after the first open of each back end. */
static trx_rc watch_process(back_end_t back_end) {
  static bool watches_fork;
  static unsigned watched_back_ends;
  if (!watches_fork && pthread_atfork(enter_before_fork, trx_leave, leave_in_child) != 0)
    return trx_no_memory();
  watches_fork = true;
  if (!(watched_back_ends & (1u << back_end)) && atexit(close_down) != 0) return trx_no_memory();
  watched_back_ends |= 1u << back_end;
  return TREXIO_SUCCESS;
}

trx_rc trx_handle_open(const char* name, char mode, back_end_t back_end, trx_handle** result) {
  static uintptr_t tickets = 0x10000;
  trx_handle* handle = calloc(1, sizeof *handle + strlen(name) + 1);
  if (!handle) return trx_locate(trx_no_memory(), name);
  handle->ticket = (trexio_t*)(tickets += 16);
  handle->mode = mode;
  strcpy(handle->name, name);
  handle->next = handles;
  handles = handle;
  trx_rc rc = trx_store_acquire(name, back_end, mode != 'r', &handle->store);
  if (rc == TREXIO_SUCCESS) rc = watch_process(handle->store->back_end);
  if (rc != TREXIO_SUCCESS) return trx_handle_close(handle, rc);
  *result = handle;
  return TREXIO_SUCCESS;
}

trx_rc trx_handle_close(trx_handle* handle, trx_rc rc) {
  if (handle->store) rc = trx_latest(rc, trx_store_release(handle->store, handle->mode != 'r'));
  trx_locate(rc, handle->name);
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
