/* A group file. Its header, with every scalar and single string, is parsed at once; the arrays
 * after it are found and read only when asked for. Changes wait in memory for a rewrite. */
#ifndef TRX_GROUP_H
#define TRX_GROUP_H

#include "backends/backend.h"
#include "lines.h"
#include "notice.h"
#include "output.h"

typedef enum { TRX_PART_SCALAR, TRX_PART_STRING, TRX_PART_ARRAY } trx_part;

/* Where the elements of an array are in the file, and what an editor did to them. */
typedef struct {
  bool is_declared, is_found;
  int64_t count, start;
  bool has_blank_lines, has_indent, has_padding;
} trx_body;

typedef struct trx_item {
  trx_part part;
  bool is_present;
  trx_shape shape;
  trx_buffer value; /* terminated text; for a new array, what the caller gave */
  bool is_new_array;
  int32_t new_type;
  trx_body body;
  struct trx_item* next;
  char key[];
} trx_item;

typedef struct trx_group {
  char *name, *file_name, *draft_name;
  int fd; /* -1 if there is no file */
  bool is_parsed, is_changed;
  bool is_let_go; /* there is a file, which is closed for now */
  int64_t size;
  int64_t search_offset; /* the keyword of the first array not found yet */
  trx_item* items;
  struct trx_group* next;
} trx_group;

static inline trx_part trx_part_of(const trx_field* field) {
  if (field->rank > 0) return TRX_PART_ARRAY;
  return field->type == TREXIO_TYPE_STRING ? TRX_PART_STRING : TRX_PART_SCALAR;
}

/* group_header.c */
trx_rc trx_group_parse(const trx_notice* notice, trx_group* group);
void trx_group_forget(trx_group* group);

/* Where an open file cannot be replaced, closes it until the next trx_group_parse. */
void trx_group_let_go(trx_group* group);

trx_item* trx_item_find(const trx_group* group, const char* key, size_t length);
trx_rc trx_item_add(trx_group* group, const char* key, size_t length, trx_item** item);

/* The array that this line announces, if it is the keyword of one not found yet. */
trx_item* trx_announced_array(const trx_group* group, const trx_line* line);

/* group_values.c */
trx_rc trx_item_locate(trx_group* group, const trx_item* item);
trx_rc trx_item_read_numbers(trx_group* group, const trx_item* item, int32_t type, void* values);
trx_rc trx_item_read_strings(trx_group* group, const trx_item* item, trx_buffer* packed);
trx_rc trx_item_guess_type(trx_group* group, const trx_item* item, int32_t* type);
bool trx_parse_number(const trx_line* line, int32_t type, void* value);

/* Calls visit with the text of each element that the file holds. */
typedef trx_rc trx_element_visitor(void* context, const trx_lines* lines, const trx_line* element);
trx_rc trx_each_element(trx_group* group, const trx_item* item, trx_element_visitor* visit,
                        void* context);

/* group_write.c */
trx_rc trx_group_set(trx_group* group, const trx_field* field, const trx_shape* shape,
                     const void* data, size_t size);
trx_rc trx_group_write(void* group, trx_output* output);

#endif
