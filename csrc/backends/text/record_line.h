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

/* The columns of an index in a line of this width, with its line feed; 0 if none gives that. */
int trx_columns_of_width(const trx_layout* layout, int64_t width);

bool trx_has_words_of_record(trx_line line, const trx_layout* layout);

/* Whether a file ends inside this line. `columns` are those of the lines before, or 0. */
bool trx_is_cut_record(const trx_line* line, const trx_layout* layout, int columns);

#endif
