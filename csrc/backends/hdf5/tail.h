/* Bytes past the end that the superblock states. */
#ifndef TRX_TAIL_H
#define TRX_TAIL_H

#include "open_file.h"

/* For a writer that has just opened the file. What a killed writer of ours has marked as its own is
 * cut off. Any other tail is kept, and it is an error if the file has objects there. */
trx_rc trx_h5_settle_tail(trx_h5_file* file);

#endif
