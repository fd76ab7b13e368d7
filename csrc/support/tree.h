/* Copying and removing files and folders. */
#ifndef TRX_TREE_H
#define TRX_TREE_H

#include "error.h"

trx_rc trx_copy_file(const char* source, const char* destination);
trx_rc trx_copy_folder(const char* source, const char* destination);

/* Refuses a destination that exists. */
trx_rc trx_copy_to_new(const char* source, const char* destination, bool is_folder);

/* These never follow a link, and succeed if nothing is there. */
trx_rc trx_remove_file(const char* path);
trx_rc trx_remove_tree(const char* path);

#endif
