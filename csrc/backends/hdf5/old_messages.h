/* The messages in an object header of HDF5's earliest format. HDF5 1.10 believes the sizes in them,
 * and reads or writes past its buffers if one is damaged. */
#ifndef TRX_OLD_MESSAGES_H
#define TRX_OLD_MESSAGES_H

#include "superblock.h"

/* Bytes that are taken from the front. Taking too many gives zeros, and is noted. */
typedef struct {
  const char* next;
  uint64_t left;
  bool is_overrun;
} trx_cursor;

uint64_t trx_take_number(trx_cursor* cursor, int bytes);
trx_cursor trx_take_part(trx_cursor* cursor, uint64_t bytes);

/* What the messages of one object say, and must agree on. 0 is for what none has said. */
typedef struct {
  const trx_superblock* superblock;
  uint64_t element_size, elements, fill_size, compact_size, chunk_element_size;
  int rank, chunk_rank;
  bool is_compact;
} trx_header_facts;

bool trx_is_sound_message(trx_header_facts* facts, unsigned type, unsigned flags, trx_cursor body);
bool trx_do_facts_agree(const trx_header_facts* facts);

#endif
