/* Turns the changes of a folder into drafts and steps, and commits those. */
#ifndef TRX_FOLDER_COMMIT_H
#define TRX_FOLDER_COMMIT_H

#include "support/error.h"

trx_rc trx_folder_commit(void* state);

#endif
