/* The log at the end of a file: the pages of a commit, and the length that the file has after it.
 * On failure errno tells the cause. */
#ifndef TRX_LOG_H
#define TRX_LOG_H

#include "overlay.h"

/* Writes those pages of the overlay that start below `length`. */
bool trx_log_write(const trx_overlay* overlay, int64_t start, int64_t length);

/* If the file ends in a whole log that counts, sets *is_found and *length, and makes the empty
 * overlay show its pages. A log counts once the file is marked as being applied; one of format
 * version 1 counts in any case. */
bool trx_log_load(trx_overlay* overlay, bool is_marked, int64_t* length, bool* is_found);

/* Whether the file ends like the log of a commit that gave it this length. */
bool trx_log_ends_file(const trx_place* place, int64_t length, bool* is_found);

#endif
