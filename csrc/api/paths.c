/* The calls that copy and remove files. */
#include "call.h"
#include "support/tree.h"

trexio_exit_code trexio_copy_file(const char* source, const char* destination) {
  REQUIRE(source, 1);
  REQUIRE(destination, 2);
  return trx_copy_file(source, destination);
}

trexio_exit_code trexio_copy_directory_recursive(const char* source, const char* destination) {
  REQUIRE(source, 1);
  REQUIRE(destination, 2);
  return trx_copy_folder(source, destination);
}

trexio_exit_code trexio_remove_file(const char* path) {
  REQUIRE(path, 1);
  return trx_remove_file(path);
}

trexio_exit_code trexio_remove_directory_recursive(const char* path) {
  REQUIRE(path, 1);
  return trx_remove_tree(path);
}

/* The source is open meanwhile, which keeps other writers out. If this process is writing it, the
 * copy is to have those writes, so they are saved. */
static trx_rc copy_whole(trx_store* store, const char* source, const char* destination) {
  TRY(trx_commit(store, TRX_CLOSE));
  return trx_copy_to_new(source, destination, store->back_end == TREXIO_TEXT);
}

trexio_exit_code trexio_cp(const char* source, const char* destination) {
  trx_call call;
  REQUIRE(source && *source, 1);
  REQUIRE(destination && *destination, 2);
  trx_rc rc;
  trexio_t* file = trexio_open(source, 'r', TREXIO_AUTO, &rc);
  if (!file) return rc == TREXIO_OPEN_ERROR ? TREXIO_FILE_ERROR : rc;
  rc = trx_begin(&call, file);
  rc = trx_end(&call, rc ? rc : copy_whole(call.store, source, destination));
  return trx_latest(rc, trexio_close(file));
}
