/* An open file. All the handles that a process has on one file share one store. */
#ifndef TRX_STORE_H
#define TRX_STORE_H

#include <sys/types.h>

#include "backend.h"

/* What is known of one field in one store. */
typedef struct trx_entry {
  const trx_field* field;
  bool is_probed;
  const trx_field* stored; /* the field or its former self; NULL if absent */
  trx_shape shape;
  bool has_integer; /* integer scalars are cached */
  bool is_implied;  /* not in the file, but it follows from what is */
  int64_t integer;
  trx_shape pinned; /* if it has a rank, it stands in for the dimensions that are absent */
  struct trx_stream* stream;
  struct trx_entry* next;
} trx_entry;

typedef struct trx_store {
  char* name; /* the real path, or the label of a file in memory */
  dev_t device;
  ino_t inode;
  back_end_t back_end;
  const trx_backend* backend;
  void* state; /* NULL if reopening failed */
  bool is_writable;
  bool is_inherited; /* opened before a fork, by the parent */
  bool has_unsynced_name;
  int readers, writers;
  bool is_explored; /* the fields that the format does not know follow the others in the list */
  int private_count;
  trx_entry entries[TRX_FIELD_COUNT];
  struct trx_store* next;
} trx_store;

/* Finds or opens the store, and counts one more user. */
trx_rc trx_store_acquire(const char* path, back_end_t back_end, bool writable, trx_store** store);
trx_rc trx_store_release(trx_store* store, bool writable);

/* The store that this process has open at a path, or NULL. */
trx_store* trx_store_find(const char* path, back_end_t back_end);
trx_rc trx_store_save(trx_store* store, bool sync);

void trx_stores_save_all(void);
void trx_stores_mark_inherited(void);

#endif
