#include "store.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "backends/table.h"
#include "catalog.h"
#include "stream.h"

static trx_store* stores;

trx_store* trx_store_find(const char* path, back_end_t back_end) {
  const bool in_memory = back_end == TREXIO_MEMORY;
  trx_status status = {0};
  if (!in_memory && !trx_examine(AT_FDCWD, path, &status)) return NULL;
  for (trx_store* store = stores; store; store = store->next) {
    if (store->is_inherited || !store->state || in_memory != (store->back_end == TREXIO_MEMORY))
      continue;
    if (in_memory ? strcmp(store->name, path) == 0
                  : trx_is_same_file(store->identity, status.identity))
      return store;
  }
  return NULL;
}

/* A new file is only safe once its name is on the device too. A folder that we may not read
 * cannot be synced, which is no reason to fail. */
static trx_rc sync_name(trx_store* store) {
  char* path = trx_format("%.*s/", (int)(strrchr(store->name, '/') - store->name), store->name);
  if (!path) return trx_no_memory();
  const int folder = trx_open_at(AT_FDCWD, path, O_RDONLY | O_DIRECTORY);
  const trx_rc rc = folder < 0 || trx_sync(folder)
                        ? TREXIO_SUCCESS
                        : trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot sync %s", path);
  store->has_unsynced_name = rc != TREXIO_SUCCESS;
  if (folder >= 0) trx_close(folder);
  free(path);
  return rc;
}

trx_rc trx_store_save(trx_store* store, bool sync) {
  trx_rc rc = TREXIO_SUCCESS;
  if (!store->state || !store->is_writable || store->is_inherited) return rc;
  for (trx_entry* entry = store->entries; entry; entry = entry->next) {
    if (entry->stream) rc = trx_latest(rc, trx_stream_drain(store, entry));
  }
  rc = trx_latest(rc, store->backend->commit(store->state, sync));
  return sync && store->has_unsynced_name ? trx_latest(rc, sync_name(store)) : rc;
}

static trx_rc close_backend(trx_store* store) {
  const trx_rc rc = store->state ? store->backend->close(store->state) : TREXIO_SUCCESS;
  store->state = NULL;
  trx_catalog_reset(store);
  return rc;
}

/* A change of access needs another lock. If that is refused, the readers get theirs back. */
static trx_rc reopen(trx_store* store, bool writable) {
  bool is_new;
  if (store->back_end == TREXIO_MEMORY || store->is_inherited) return TREXIO_SUCCESS;
  const trx_rc closed = close_backend(store);
  const trx_rc rc = store->backend->open(store->name, writable, &store->state, &is_new);
  store->is_writable = writable && rc == TREXIO_SUCCESS;
  if (writable && rc != TREXIO_SUCCESS)
    TRY(store->backend->open(store->name, false, &store->state, &is_new));
  return trx_latest(closed, rc);
}

static trx_rc remember_place(trx_store* store, const char* path) {
  trx_status status = {0};
  const bool on_disk = store->back_end != TREXIO_MEMORY;
  if (on_disk && !trx_examine(AT_FDCWD, path, &status))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open");
  store->identity = status.identity;
  /* The real path is out of reach below a folder that we may not search. */
  if (on_disk) store->name = trx_real_path(path);
  if (!store->name) store->name = trx_format("%s%s", on_disk && path[0] != '/' ? "./" : "", path);
  return store->name ? TREXIO_SUCCESS : trx_no_memory();
}

/* A damaged field counts too: the error belongs to the call that reads it. */
static trx_rc require_some_field(trx_store* store, trx_rc refusal) {
  trx_rc rc = TREXIO_SUCCESS;
  for (int id = 0; id < TRX_FIELD_COUNT; id++) {
    rc = trx_latest(rc, trx_probe(store, &store->entries[id]));
    if (store->entries[id].stored) return TREXIO_SUCCESS;
  }
  TRY(rc);
  return trx_fail(refusal, "not a TREXIO file: this %s holds no TREXIO field",
                  store->back_end == TREXIO_TEXT ? "folder" : "HDF5 file");
}

static trx_rc destroy(trx_store* store) {
  const trx_rc rc = close_backend(store);
  free(store->name);
  free(store);
  return rc;
}

static trx_rc open_store(trx_store* store, const char* path, trx_rc refusal) {
  bool is_new = false;
  TRY(trx_backend_for(store->back_end, &store->backend));
  TRY(store->backend->open(path, store->is_writable, &store->state, &is_new));
  TRY(remember_place(store, path));
  if (!is_new) return require_some_field(store, refusal);
  store->has_unsynced_name = store->back_end != TREXIO_MEMORY;
  TRY(trx_stamp_version(store));
  return trx_store_save(store, false);
}

static trx_rc add_store(const char* path, back_end_t back_end, bool writable, trx_store** result) {
  const trx_rc refusal = back_end == TREXIO_AUTO ? TREXIO_FILE_ERROR : TREXIO_OPEN_ERROR;
  TRY(trx_identify(path, writable, &back_end));
  trx_store* store = calloc(1, sizeof *store);
  if (!store) return trx_no_memory();
  store->back_end = back_end;
  store->is_writable = writable;
  trx_catalog_reset(store);
  const trx_rc rc = open_store(store, path, refusal);
  if (rc != TREXIO_SUCCESS) return trx_latest(rc, destroy(store));
  store->next = stores;
  *result = stores = store;
  return TREXIO_SUCCESS;
}

trx_rc trx_store_acquire(const char* path, back_end_t back_end, bool writable, trx_store** result) {
  trx_store* store = trx_store_find(path, back_end);
  if (!store) {
    TRY(add_store(path, back_end, writable, &store));
  } else {
    TRY(trx_identify(path, writable, &back_end));
    if (writable && !store->is_writable) TRY(reopen(store, true));
  }
  ++*(writable ? &store->writers : &store->readers);
  *result = store;
  return TREXIO_SUCCESS;
}

trx_rc trx_store_release(trx_store* store, bool writable) {
  --*(writable ? &store->writers : &store->readers);
  if (store->writers > 0) return TREXIO_SUCCESS;
  if (store->readers > 0) return writable ? reopen(store, false) : TREXIO_SUCCESS;
  trx_store** link = &stores;
  while (*link != store) link = &(*link)->next;
  *link = store->next;
  return destroy(store);
}

void trx_stores_save_all(void) {
  for (trx_store* store = stores; store; store = store->next) trx_store_save(store, false);
}

void trx_stores_mark_inherited(void) {
  for (trx_store* store = stores; store; store = store->next) {
    store->is_inherited = store->back_end != TREXIO_MEMORY;
  }
}
