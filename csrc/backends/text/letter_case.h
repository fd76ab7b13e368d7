/* On Windows and macOS, names that differ only in case are usually one file. */
#ifndef TRX_LETTER_CASE_H
#define TRX_LETTER_CASE_H

#include "folder.h"

/* Refuses the name of a private group or stream that would share its file with another. */
trx_rc trx_require_own_file(const trx_folder* folder, const char* stem);

#endif
