#include "store.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "backends/table.h"
#include "catalog.h"
#include "changes.h"
#include "commit.h"
#include "support/process.h"

static trx_store* stores;

trx_store* trx_store_find(const char* path, back_end_t back_end) {
  const bool in_memory = back_end == TREXIO_MEMORY;
  trx_status status = {0};
  if (!in_memory && !trx_examine(AT_FDCWD, path, &status)) return NULL;
  for (trx_store* store = stores; store; store = store->next) {
    if (trx_has_source(&store->place) || store->place.overlooked) continue;
    if (store->is_inherited || !store->state || in_memory != (store->back_end == TREXIO_MEMORY))
      continue;
    if (in_memory ? strcmp(store->place.name, path) == 0
                  : trx_is_same_file(store->identity, status.identity))
      return store;
  }
  return NULL;
}

static trx_rc read_checksum_setting(trx_store* store) {
  const char* setting = getenv("TREXIO_CHECKSUMS");
  store->place.wants_checksums = !setting || !*setting || strcmp(setting, "on") == 0;
  if (store->place.wants_checksums || strcmp(setting, "off") == 0) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_OPEN_ERROR, "TREXIO_CHECKSUMS must be on, off or unset, not '%s'",
                  setting);
}

static trx_rc read_sync_policy(trx_store* store) {
  const char* setting = getenv("TREXIO_SYNC");
  if (store->back_end == TREXIO_MEMORY) store->policy = TRX_SYNC_NEVER;
  else if (!setting || !*setting) store->policy = TRX_SYNC_SAVED;
  else if (strcmp(setting, "always") == 0) store->policy = TRX_SYNC_ALWAYS;
  else if (strcmp(setting, "never") == 0) store->policy = TRX_SYNC_NEVER;
  else
    return trx_fail(TREXIO_OPEN_ERROR, "TREXIO_SYNC must be always, never or unset, not '%s'",
                    setting);
  return TREXIO_SUCCESS;
}

static trx_rc read_settings(trx_store* store) {
  TRY(read_checksum_setting(store));
  return read_sync_policy(store);
}

static trx_rc open_backend(trx_store* store, bool writable) {
  trx_place* place = &store->place;
  if (writable) TRY(read_settings(store));
  *place = (trx_place){.fd = place->fd,
                       .source = place->source,
                       .name = place->name,
                       .overlooked = place->overlooked,
                       .is_writable = writable,
                       .wants_checksums = place->wants_checksums,
                       .waits = writable && store->policy != TRX_SYNC_NEVER};
  store->is_settled = false;
  store->transaction = (trx_transaction){0};
  store->has_failed = false;
  TRY(store->backend->open(place, &store->state));
  if (place->is_new) place->waits = store->policy == TRX_SYNC_ALWAYS;
  return TREXIO_SUCCESS;
}

static trx_rc close_backend(trx_store* store) {
  if (store->transaction.is_changed && store->fork.changes && !store->is_inherited)
    ++*store->fork.changes;
  const trx_rc rc = store->state ? store->backend->close(store->state) : TREXIO_SUCCESS;
  store->state = NULL;
  return rc;
}

static trx_rc close_to_reopen(trx_store* store) {
  const trx_rc rc = close_backend(store);
  trx_catalog_reset(store);
  return rc;
}

/* A change of access needs another lock. If that is refused, the readers get theirs back. It goes
 * by the descriptor, since the name may by now be that of another file. */
static trx_rc reopen(trx_store* store, bool writable) {
  if (store->back_end == TREXIO_MEMORY || store->is_inherited) return TREXIO_SUCCESS;
  const trx_rc closed = close_to_reopen(store);
  const trx_rc rc = open_backend(store, writable);
  if (writable && rc != TREXIO_SUCCESS) TRY(open_backend(store, false));
  return trx_latest(closed, rc);
}

/* The real path is out of reach below a folder that we may not search. */
static trx_rc name_place(trx_store* store, const char* path) {
  char* name = store->back_end == TREXIO_MEMORY ? NULL : trx_real_path(path);
  if (!name && !(name = trx_format("%s", path))) return trx_no_memory();
  free(store->place.name);
  store->place.name = name;
  return TREXIO_SUCCESS;
}

static trx_rc identity_of(int fd, trx_identity* identity) {
  trx_status status;
  if (!trx_examine_open(fd, &status))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open");
  *identity = status.identity;
  return TREXIO_SUCCESS;
}

/* A reader's descriptor cannot write, so the file is opened again at the writer's path. */
static trx_rc admit_writer(trx_store* store, const char* path) {
  trx_identity identity;
  int fd = -1;
  trx_rc rc;
  TRY_OR_CLEAN(trx_open_path(path, store->back_end, true, false, &fd));
  TRY_OR_CLEAN(identity_of(fd, &identity));
  if (!trx_is_same_file(identity, store->identity)) {
    rc = trx_fail(TREXIO_OPEN_ERROR, "another file took its name while it was being opened");
    goto cleanup;
  }
  TRY_OR_CLEAN(name_place(store, path));
  const trx_rc closed = close_to_reopen(store);
  trx_close(store->place.fd);
  store->place.fd = fd;
  fd = -1;
  rc = trx_latest(closed, reopen(store, true));
cleanup:
  if (fd >= 0) trx_close(fd);
  return rc;
}

/* A damaged field counts too: the error belongs to the call that reads it. Nearly every file has
 * the version, so that is tried first. */
static trx_rc require_some_field(trx_store* store, trx_rc refusal) {
  trx_entry* version = TRX_ENTRY(store, metadata_package_version);
  trx_rc rc = trx_probe(store, version);
  if (version->stored) return TREXIO_SUCCESS;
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
  trx_catalog_release(store);
  if (store->place.fd >= 0) trx_close(store->place.fd);
  trx_unshare_counter(store->fork.changes);
  trx_release(&store->overlooked);
  free(store->place.name);
  free(store);
  return rc;
}

static trx_rc open_store(trx_store* store, const char* path, bool writable, trx_rc refusal) {
  TRY(trx_backend_for(store->back_end, &store->backend));
  if (writable) TRY(read_settings(store)); /* before anything is created */
  if (store->back_end != TREXIO_MEMORY) {
    TRY(trx_open_path(path, store->back_end, writable, writable, &store->place.fd));
    TRY(identity_of(store->place.fd, &store->identity));
  }
  TRY(name_place(store, path));
  TRY(open_backend(store, writable));
  if (!store->place.is_new) return require_some_field(store, refusal);
  TRY(trx_stamp_version(store));
  return trx_commit(store, TRX_CHECKPOINT);
}

static trx_store* new_store(back_end_t back_end) {
  trx_store* store = calloc(1, sizeof *store);
  if (!store) return NULL;
  store->back_end = back_end;
  store->place.fd = -1;
  trx_catalog_start(store);
  return store;
}

/* Lists a new store, unless opening it has failed. */
static trx_rc keep(trx_store* store, trx_rc opened, trx_store** result) {
  if (opened != TREXIO_SUCCESS) return trx_latest(opened, destroy(store));
  store->next = stores;
  *result = stores = store;
  return TREXIO_SUCCESS;
}

static trx_rc add_store(const char* path, back_end_t back_end, bool writable, trx_store** result) {
  const trx_rc refusal = back_end == TREXIO_AUTO ? TREXIO_FILE_ERROR : TREXIO_OPEN_ERROR;
  TRY(trx_identify(path, writable, &back_end));
  trx_store* store = new_store(back_end);
  return store ? keep(store, open_store(store, path, writable, refusal), result) : trx_no_memory();
}

/* It goes by the kind of the path alone, since a signature may be damaged too. */
trx_rc trx_store_to_salvage(const char* path, trx_store** result) {
  trx_status status;
  if (!trx_examine(AT_FDCWD, path, &status))
    return trx_fail_errno(TREXIO_OPEN_ERROR, errno, "cannot open");
  trx_store* store = new_store(status.is_folder ? TREXIO_TEXT : TREXIO_HDF5);
  if (!store) return trx_no_memory();
  store->place.overlooked = &store->overlooked;
  store->readers = 1;
  trx_rc rc = trx_identify(path, false, &store->back_end);
  if (status.is_regular) rc = trx_overlook(&store->place, rc);
  return keep(store, rc ? rc : open_store(store, path, false, TREXIO_FILE_ERROR), result);
}

static trx_rc open_source(trx_store* store, const char* name) {
  if (!(store->place.name = trx_format("%s", name))) return trx_no_memory();
  TRY(trx_identify_source(&store->place));
  TRY(trx_backend_for(store->back_end, &store->backend));
  TRY(open_backend(store, false));
  return require_some_field(store, TREXIO_FILE_ERROR);
}

trx_rc trx_store_of_source(const char* name, const trx_source* source, trx_store** result) {
  trx_store* store = new_store(TREXIO_HDF5);
  if (!store) return trx_no_memory();
  store->place.source = *source;
  store->readers = 1;
  return keep(store, open_source(store, name), result);
}

trx_rc trx_store_acquire(const char* path, back_end_t back_end, bool writable, trx_store** result) {
  trx_store* store = *result;
  if (!store) {
    TRY(add_store(path, back_end, writable, &store));
  } else {
    TRY(trx_identify(path, writable, &back_end));
    if (store->has_failed)
      return trx_locate(trx_require_usable(store), "close its other handles first");
    if (writable && !store->place.is_writable) TRY(admit_writer(store, path));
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

void trx_stores_close_down(void) {
  for (trx_store* store = stores; store; store = store->next) {
    trx_commit(store, TRX_CLOSE);
    if (store->state && store->backend->rest) store->backend->rest(store->state);
  }
}

void trx_stores_watch_fork(void) {
  for (trx_store* store = stores; store; store = store->next) trx_watch_fork(store);
}

void trx_stores_mark_inherited(void) {
  for (trx_store* store = stores; store; store = store->next) {
    store->is_inherited = store->place.fd >= 0;
  }
}
