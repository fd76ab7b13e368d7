/* Words of 16 bits, in the order of the machine, summed in columns side by side. */
#ifndef TRX_COLUMN_SUMS_H
#define TRX_COLUMN_SUMS_H

#include <stddef.h>
#include <stdint.h>

/* With more rows, 32 bits would not hold the sums. */
#define TRX_WORD_COLUMNS 16
#define TRX_MOST_WORD_ROWS 360

typedef struct {
  uint32_t of_words[TRX_WORD_COLUMNS];
  uint32_t of_sums[TRX_WORD_COLUMNS]; /* of the first sum, as it stands after each row */
} trx_column_sums;

#endif
