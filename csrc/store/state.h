/* What is known of an open file, of each field in it, and of its streams. */
#ifndef TRX_STATE_H
#define TRX_STATE_H

#include "backends/backend.h"
#include "support/system.h"

/* Consecutive records held in memory. */
typedef struct {
  int32_t* indices;
  char* values;
  int64_t first, count;
} trx_window;

typedef struct trx_stream {
  trx_layout layout;
  int64_t capacity;   /* records in a full window */
  trx_window pending; /* follows what the back end has */
  trx_window ahead;
  int64_t read_end; /* where the last read stopped */
  bool is_count_unsaved;
} trx_stream;

/* What is known of one field in one store. */
typedef struct trx_entry {
  const trx_field* field;
  bool is_probed;
  const trx_field* stored; /* the field or its former self; NULL if absent */
  trx_shape shape;
  bool has_integer; /* integer scalars are cached */
  bool is_implied;  /* not in the file, but it follows from what is */
  int64_t integer;
  void* kept; /* any other small value, once it has been read */
  size_t kept_size;
  trx_shape pinned; /* if it has a rank, it stands in for the dimensions that are absent */
  trx_stream* stream;
  struct trx_entry* next;
} trx_entry;

/* What TREXIO_SYNC asks for. By default a new file is not waited for until it holds saved data. */
typedef enum { TRX_SYNC_SAVED, TRX_SYNC_ALWAYS, TRX_SYNC_NEVER } trx_sync_policy;

/* What has happened since the last commit. */
typedef struct {
  bool is_changed;
  bool has_new_fields;
  bool has_replaced; /* or deleted: only all of the changes together make sense */
} trx_transaction;

/* Lets a forked child see that the file is no longer as it was at the fork. */
typedef struct {
  volatile uint64_t* changes; /* shared with the parent, which counts */
  uint64_t changes_then;
  trx_status status_then;
} trx_fork_watch;

typedef struct trx_store {
  trx_place place;
  trx_buffer overlooked; /* the place points here in a salvage */
  trx_identity identity;
  back_end_t back_end;
  const trx_backend* backend;
  void* state; /* NULL if reopening failed */

  trx_sync_policy policy;
  bool is_settled; /* the device has all that was committed before */
  trx_transaction transaction;
  const char* last_bulk_group;
  bool is_in_change; /* the current call is one that changes the file */
  bool is_in_update; /* it writes several fields, which no checkpoint may part */
  bool has_failed;   /* nothing more is done */
  int failure_errno;

  bool is_inherited; /* opened before a fork, by the parent */
  trx_fork_watch fork;

  int lane;
  int readers, writers;
  bool is_explored; /* the fields that the format does not know follow the others in the list */
  int private_count;
  trx_entry entries[TRX_FIELD_COUNT];
  struct trx_store* next;
} trx_store;

#endif
