/* Lines that all have one width. Where each lies in the file is known beforehand, so they are read
 * and written in pieces, by several threads if there are many. */
#ifndef TRX_EVEN_LINES_H
#define TRX_EVEN_LINES_H

#include "output.h"
#include "support/fixed_width.h"

/* Gives TREXIO_END unless all the lines could be read and have just this form. The caller then
 * reads them one by one, which takes other spacings and finds the first fault. */
trx_rc trx_read_even_lines(int fd, int64_t offset, trx_line_form form, int64_t count,
                           int32_t* indices, void* values);

/* After a failure, any part of the lines may be in the file. */
trx_rc trx_add_even_lines(trx_output* output, trx_line_form form, int64_t count,
                          const int32_t* indices, const void* values);

#endif
