/* One record of a stream as one line of text. */
#ifndef TRX_RECORD_LINE_H
#define TRX_RECORD_LINE_H

#include "backends/backend.h"
#include "lines.h"
#include "support/fixed_width.h"

/* The columns that an index takes, which follow from the field's dimensions. */
int trx_index_columns(const trx_layout* layout);

trx_line_form trx_form_of(const trx_layout* layout, int columns);

/* The bytes of a line, with its line feed. */
int64_t trx_line_width(const trx_layout* layout, int columns);

/* Takes any spacing. False if the line is not one whole record. */
bool trx_parse_record(const trx_line* line, const trx_layout* layout, int32_t* indices,
                      void* values);

/* Sets *columns to those of the line if it is just as we would write it, else to 0. */
trx_rc trx_examine_record(const trx_line* line, const trx_layout* layout, int* columns);

#endif
