/* An open folder of the text back end, and the files in it that are in use. */
#ifndef TRX_FOLDER_H
#define TRX_FOLDER_H

#include "group.h"
#include "stream_file.h"
#include "support/process.h"

typedef struct {
  trx_place* place;
  int lock;
  pid_t owner;
  bool has_leftovers; /* files that only a transaction needs may be there */
  trx_notice notice;
  trx_group* groups;
  trx_stream_file* streams;
} trx_folder;

trx_rc trx_folder_open(trx_place* place, void** state);
trx_rc trx_folder_sync(void* state);
trx_rc trx_folder_close(void* state);
bool trx_folder_ignores_case(void* state);

/* The group with its header parsed; it is empty if it has no file. */
trx_rc trx_folder_group(trx_folder* folder, const char* name, trx_group** group);
trx_rc trx_folder_stream(trx_folder* folder, const trx_field* field, trx_stream_file** file);

/* Each comes before such files are replaced. A notice replaces metadata.txt. */
void trx_folder_let_go_of_metadata(trx_folder* folder);
void trx_folder_let_go_of_changed(trx_folder* folder);

/* TREXIO_SUCCESS, TREXIO_HAS_NOT or a failure. */
trx_rc trx_folder_has_stream(const trx_folder* folder, const trx_field* field);
trx_rc trx_folder_remove_stream(trx_folder* folder, const trx_field* field);

#endif
