/* Transactions on a folder.
 *
 * Changed files are written as drafts, and saved streams grow in place. While the folder is unfit
 * for other programs, a notice takes the place of metadata.txt. They refuse it, since it has no
 * valid version. It lists the steps that make the folder fit again: at first they cut the new lines
 * off, and from the moment of the commit on they put the drafts in place. Whoever finds a notice
 * takes those steps, or reads the folder as if they had been taken. */
#ifndef TRX_NOTICE_H
#define TRX_NOTICE_H

#include "backends/backend.h"
#include "support/system.h"

#define TRX_METADATA_FILE "metadata.txt"

typedef enum { TRX_STEP_CUT, TRX_STEP_REPLACE, TRX_STEP_REMOVE } trx_verb;

typedef struct {
  trx_place* place;
  bool is_posted;
  trx_buffer steps;
} trx_notice;

/* `length` is that which a cut leaves. */
trx_rc trx_add_step(trx_buffer* steps, trx_verb verb, const char* name, int64_t length);

/* Learns whether a notice is posted, and what it says. */
trx_rc trx_notice_read(trx_notice* notice);

/* Comes before a saved file of this length grows. */
trx_rc trx_notice_protect(trx_notice* notice, const char* name, int64_t length);

/* Takes all these steps or none. Their drafts are complete, and synced if the place waits. */
trx_rc trx_notice_commit(trx_notice* notice, const trx_buffer* steps);

/* Takes the steps of a posted notice, and takes it down. */
trx_rc trx_notice_carry_out(trx_notice* notice);

/* Whether a name is that of a draft, or of another file that only a transaction needs. */
bool trx_is_leftover(const char* name);

/* The folder as it is once the steps are taken. The first two may give TREXIO_HAS_NOT. */
trx_rc trx_open_committed(const trx_notice* notice, const char* name, int flags, int* fd);
trx_rc trx_has_committed(const trx_notice* notice, const char* stem, const char* suffix);
int64_t trx_committed_length(const trx_notice* notice, const char* name, int64_t length);
trx_rc trx_each_committed(const trx_notice* notice, trx_name_visitor* visit, void* context);

#endif
