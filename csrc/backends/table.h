/* The back ends of this build, and which one a path needs. */
#ifndef TRX_TABLE_H
#define TRX_TABLE_H

#include "backend.h"

trx_rc trx_backend_for(back_end_t id, const trx_backend** backend);

/* Checks that what is at the path suits *id, and resolves TREXIO_AUTO. */
trx_rc trx_identify(const char* path, bool writable, back_end_t* id);
trx_rc trx_identify_source(const trx_place* place);

/* The descriptor that a back end on disk works through. */
trx_rc trx_open_path(const char* path, back_end_t id, bool writable, bool creates, int* fd);

#endif
