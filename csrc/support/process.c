/* The part of process.h that is the same everywhere. */
#include "process.h"

static bool has_disowned_files;

bool trx_is_owner(pid_t opener) { return opener == trx_this_process() && !has_disowned_files; }

void trx_disown_files(void) { has_disowned_files = true; }
