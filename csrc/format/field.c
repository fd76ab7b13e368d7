#include "field.h"

#include <stdlib.h>
#include <string.h>

static int compare_name(const void* name, const void* id) {
  return strcmp(name, trx_fields[*(const trx_field_id*)id].name);
}

const trx_field* trx_field_named(const char* name) {
  const trx_field_id* id =
      bsearch(name, trx_fields_by_name, TRX_FIELD_COUNT, sizeof *id, compare_name);
  return id ? &trx_fields[*id] : NULL;
}

const trx_field* trx_field_keyed(const char* group, const char* key) {
  for (int id = 0; id < TRX_FIELD_COUNT; id++) {
    for (const trx_field* field = &trx_fields[id]; field; field = field->former) {
      if (strcmp(field->key, key) == 0 && strcmp(field->group, group) == 0) return field;
    }
  }
  return NULL;
}

bool trx_is_group(const char* name) {
  for (int i = 0; i < TRX_GROUP_COUNT; i++) {
    if (strcmp(trx_groups[i], name) == 0) return true;
  }
  return false;
}

trx_field trx_field_like(const char* group, const char* key, int32_t type, const trx_shape* shape) {
  trx_field field = {.name = key, .group = group, .key = key, .type = type, .rank = shape->rank};
  field.kind = shape->rank > 0 ? TREXIO_KIND_DENSE : TREXIO_KIND_SCALAR;
  if (type == TREXIO_TYPE_STRING) field.kind = TREXIO_KIND_STRING;
  for (int axis = 0; axis < shape->rank; axis++) field.axes[axis].extent = shape->extents[axis];
  return field;
}

int64_t trx_elements(const trx_shape* shape) {
  int64_t count = 1;
  for (int axis = 0; axis < shape->rank; axis++) {
    const int64_t extent = shape->extents[axis];
    if (extent < 0 || (extent > 0 && count > INT64_MAX / 32 / extent)) return -1;
    count *= extent;
  }
  return count;
}

char* trx_shape_text(const trx_shape* shape) {
  char* text = trx_format("(%s", shape->rank == 0 ? ")" : "");
  for (int axis = 0; text && axis < shape->rank; axis++) {
    char* start = text;
    text = trx_format("%s%" PRId64 "%s", start, shape->extents[axis],
                      axis + 1 < shape->rank ? ", " : ")");
    free(start);
  }
  return text;
}

int32_t trexio_field_count(void) { return TRX_FIELD_COUNT; }

const char* trexio_field_name(int32_t index) {
  return index >= 0 && index < TRX_FIELD_COUNT ? trx_fields[index].name : NULL;
}

const char* trexio_field_axis(const char* name, int32_t axis, int64_t* extent) {
  const trx_field* field = name ? trx_field_named(name) : NULL;
  const trx_axis along =
      field && axis >= 0 && axis < field->rank ? field->axes[axis] : (trx_axis){0};
  if (extent) *extent = along.extent;
  return along.dimension ? along.dimension->name : NULL;
}
