/* The fields of a folder that the format does not know. */
#ifndef TRX_PRIVATE_FILES_H
#define TRX_PRIVATE_FILES_H

#include "backends/backend.h"

trx_rc trx_folder_discover(void* state, trx_field_visitor* visit, void* context);

#endif
