/* Makes a series of calls by one thread all or nothing, for the Python package. */
#ifndef TRX_UPDATES_H
#define TRX_UPDATES_H

#include "support/error.h"

/* `largest` names the field that gets the most bytes. */
trx_rc trx_begin_update(trexio_t* file, const char* largest, int64_t bytes);

/* Follows in any case. Unless `is_whole`, the file stays as it was last saved. */
void trx_end_update(trexio_t* file, bool is_whole);

#endif
