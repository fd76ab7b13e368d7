/* What the format says of a field, and shapes. */
#ifndef TRX_FIELD_H
#define TRX_FIELD_H

#include "support/error.h"
#include "tables.h"

typedef struct trx_field trx_field;

typedef struct {
  const trx_field* dimension; /* NULL if the extent is fixed */
  int64_t extent;
} trx_axis;

struct trx_field {
  const char* name; /* "nucleus.coord" */
  const char* group;
  const char* key; /* the name on disk: "nucleus_coord" */
  int32_t kind;
  int32_t type;
  bool is_dimension;
  bool is_index;
  bool is_read_only;
  bool is_recent; /* added since 2.6.1; a file that does not use it has no trace of it */
  int32_t rank;
  trx_axis axes[TREXIO_MAX_RANK];
  const trx_field* former; /* the same field under the key that old files use */
};

typedef struct {
  int32_t rank;
  int64_t extents[TREXIO_MAX_RANK];
} trx_shape;

/* Integers and floats are both stored in this many bytes. */
#define TRX_WORD 8

extern const trx_field trx_fields[TRX_FIELD_COUNT];
extern const trx_field_id trx_fields_by_name[TRX_FIELD_COUNT];
extern const char* const trx_groups[TRX_GROUP_COUNT];

/* Look-ups in the format; NULL if it has no such field. The second also finds former keys. */
const trx_field* trx_field_named(const char* name);
const trx_field* trx_field_keyed(const char* group, const char* key);
bool trx_is_group(const char* name);

static inline bool trx_is_stream(const trx_field* field) {
  return field->kind == TREXIO_KIND_SPARSE || field->kind == TREXIO_KIND_BUFFERED ||
         field->kind == TREXIO_KIND_DETERMINANTS;
}

/* The description of a scalar, array or string found in a file. It borrows the two names. */
trx_field trx_field_like(const char* group, const char* key, int32_t type, const trx_shape* shape);

/* The number of elements, or -1 if an extent is negative or the bytes would overflow. */
int64_t trx_elements(const trx_shape* shape);

/* "(2, 3)", to free; or NULL. */
char* trx_shape_text(const trx_shape* shape);

#endif
