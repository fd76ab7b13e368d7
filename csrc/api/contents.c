/* Asking what a file holds, deleting from it, and defining private fields. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "writes.h"

/* The target is one field, or all the fields of a group. */
static bool is_selected(const trx_call* call, const trx_entry* entry) {
  return call->entry ? entry == call->entry : strcmp(entry->field->group, call->target.name) == 0;
}

static trx_rc has_selected(const trx_call* call) {
  for (trx_entry* entry = call->entry ? call->entry : call->store->entries; entry;
       entry = entry->next) {
    if (!is_selected(call, entry)) continue;
    TRY(trx_probe(call->store, entry));
    if (entry->stored) return TREXIO_SUCCESS;
    if (call->entry) break;
  }
  return TREXIO_HAS_NOT;
}

static trx_rc has(const trx_call* call) {
  const trx_rc rc = has_selected(call);
  if (rc != TREXIO_HAS_NOT || call->entry) return rc;
  TRY(trx_explore(call->store));
  return has_selected(call);
}

trx_rc trx_has(trexio_t* file, trx_target target) {
  trx_call call;
  const trx_rc rc = trx_begin_target(&call, file, target);
  return trx_end(&call, rc ? rc : has(&call));
}

trx_rc trx_delete_selected(const trx_call* call) {
  trx_store* store = call->store;
  bool is_known = false;
  if (call->handle->mode != 'u')
    return trx_fail(TREXIO_SAFE_MODE, "deleting %s needs mode 'u'", call->target.name);
  TRY(trx_require_writable(call));
  if (call->field && call->field->is_read_only) TRY(trx_require_settable(call));
  if (!call->entry) TRY(trx_explore(store));
  if (call->entry == TRX_ENTRY(store, determinant_list))
    TRY(trx_remove(store, TRX_ENTRY(store, determinant_num)));
  for (trx_entry* entry = store->entries; entry; entry = entry->next) {
    if (!is_selected(call, entry)) continue;
    is_known = true;
    TRY(trx_remove(store, entry));
  }
  return is_known ? TREXIO_SUCCESS : trx_unknown_name(call->target.name);
}

trx_rc trx_delete(trexio_t* file, trx_target target) {
  trx_call call;
  const trx_rc rc = trx_begin_target(&call, file, target);
  return trx_end(&call, rc ? rc : trx_delete_selected(&call));
}

trexio_exit_code trexio_field_has(trexio_t* file, const char* name) {
  return trx_has(file, trx_by_argument(name));
}

trexio_exit_code trexio_field_delete(trexio_t* file, const char* name) {
  return trx_delete(file, trx_by_argument(name));
}

static trx_rc list_names(trx_store* store, trx_buffer* names) {
  TRY(trx_explore(store));
  for (trx_entry* entry = store->entries; entry; entry = entry->next) {
    TRY(trx_probe(store, entry));
    if (entry->stored) TRY(trx_pack(names, entry->field->name, strlen(entry->field->name)));
  }
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_field_list(trexio_t* file, char* buffer, int64_t* size) {
  trx_call call;
  trx_buffer names = {0};
  trx_rc rc;
  TRY_OR_CLEAN(trx_begin(&call, file));
  TRY_OR_CLEAN(size ? list_names(call.store, &names) : trx_bad_argument(3, "is NULL"));
  rc = trx_hand_over(&names, buffer, size);
cleanup:
  trx_release(&names);
  return trx_end(&call, rc);
}

static trx_rc describe(const trx_field* field, int32_t* kind, int32_t* type, int32_t* rank) {
  if (kind) *kind = field->kind;
  if (type) *type = field->type;
  if (rank) *rank = field->rank;
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_field_describe(trexio_t* file, const char* name, int32_t* kind,
                                       int32_t* type, int32_t* rank) {
  trx_call call;
  if (!name) return trx_bad_argument(2, "is NULL");
  if (!file) {
    const trx_field* field = trx_field_named(name);
    return field ? describe(field, kind, type, rank) : trx_unknown_name(name);
  }
  const trx_rc rc = trx_begin_field(&call, file, trx_by_argument(name), TRX_ANY_KIND);
  return trx_end(&call, rc ? rc : describe(call.field, kind, type, rank));
}

static trx_rc give_shape(const trx_call* call, bool as_stored, int64_t* extents) {
  trx_shape shape;
  if (!extents) return trx_refuse_argument(call, 2, "is NULL");
  TRY(as_stored ? trx_stored_shape(call->store, call->entry, false, &shape)
                : trx_declared_shape(call->store, call->entry, &shape));
  memcpy(extents, shape.extents, (size_t)shape.rank * sizeof *extents);
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_field_shape(trexio_t* file, const char* name, int64_t* shape) {
  trx_call call;
  const trx_rc rc = trx_begin_field(&call, file, trx_by_argument(name), TRX_ANY_KIND);
  return trx_end(&call, rc ? rc : give_shape(&call, false, shape));
}

trexio_exit_code trexio_field_stored_shape(trexio_t* file, const char* name, int64_t* shape) {
  trx_call call;
  const trx_rc rc = trx_begin_field(&call, file, trx_by_argument(name),
                                    TRX_KIND(SCALAR) | TRX_KIND(DENSE) | TRX_KIND(STRING));
  return trx_end(&call, rc ? rc : give_shape(&call, true, shape));
}

/* Both parts become keywords and file names in the text layout. */
static bool is_plain_name(const char* name) {
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  const size_t group = strspn(name, plain);
  if (group == 0 || name[group] != '.') return false;
  const size_t rest = strspn(name + group + 1, plain);
  return rest > 0 && name[group + 1 + rest] == '\0';
}

static trx_rc model_field(const trx_call* call, int32_t kind, int32_t type, int32_t rank,
                          const int64_t* extents, trx_field* field) {
  const bool is_stream = kind == TREXIO_KIND_SPARSE || kind == TREXIO_KIND_BUFFERED;
  trx_shape shape = {.rank = rank};
  if (!is_plain_name(call->target.name))
    return trx_refuse_argument(call, 1, "must be group.field, in letters, digits, _ and -");
  if (type != TREXIO_TYPE_FLOAT64 &&
      (is_stream || (type != TREXIO_TYPE_INT64 && type != TREXIO_TYPE_STRING))) {
    return trx_refuse_argument(call, 3, "is not a type that this kind of field can be stored in");
  }
  if (rank < is_stream || rank > (kind == TREXIO_KIND_BUFFERED ? 1 : TREXIO_MAX_RANK))
    return trx_refuse_argument(call, 4, "is out of range");
  if (rank > 0 && !extents) return trx_refuse_argument(call, 5, "is NULL");
  for (int axis = 0; axis < rank; axis++) shape.extents[axis] = extents[axis];
  if (!is_stream && trx_elements(&shape) < 0) return trx_refuse_argument(call, 5, "is not a shape");
  *field = trx_field_like(NULL, NULL, type, &shape);
  if (is_stream) field->kind = kind;
  return field->kind == kind ? TREXIO_SUCCESS
                             : trx_refuse_argument(call, 2, "does not go with the type and rank");
}

/* Keys must be unique across groups too, as a stream's key is a file name. */
static bool key_is_taken(const trx_store* store, const char* key) {
  for (const trx_entry* entry = store->entries; entry; entry = entry->next) {
    for (const trx_field* form = entry->field; form; form = form->former) {
      if (strcmp(form->key, key) == 0 || strcmp(form->group, key) == 0) return true;
    }
  }
  return false;
}

static trx_rc require_no_twin(const char* name, const trx_field* other) {
  const char* taken[] = {other->group, trx_is_stream(other) ? other->key : other->group};
  for (int i = 0; i < 2; i++) {
    if (strcasecmp(name, taken[i]) == 0 && strcmp(name, taken[i]) != 0)
      return trx_fail(TREXIO_INVALID_ID, "this file system cannot tell %s from %s", name, taken[i]);
  }
  return TREXIO_SUCCESS;
}

/* On Windows and macOS, a group "Nucleus" would replace nucleus.txt. */
static trx_rc add_unless_twin(trx_store* store, const trx_field* field) {
  if (store->backend->ignores_case && store->backend->ignores_case(store->state)) {
    for (const trx_entry* entry = store->entries; entry; entry = entry->next) {
      TRY(require_no_twin(field->group, entry->field));
      if (trx_is_stream(field)) TRY(require_no_twin(field->key, entry->field));
    }
  }
  return trx_add_entry(store, field);
}

/* An old file can hold an array without its dimensions, and a copy of it must be able to. */
static bool pin_shape(trx_entry* entry, const trx_field* like) {
  const trx_field* field = entry->field;
  if (like->rank == 0 || like->rank != field->rank || like->kind != field->kind ||
      like->type != field->type || trx_is_stream(field) || !field->axes[0].dimension)
    return false;
  entry->pinned.rank = like->rank;
  for (int axis = 0; axis < like->rank; axis++)
    entry->pinned.extents[axis] = like->axes[axis].extent;
  return true;
}

/* A program may have kept a field as a private one before the format had it. */
static bool has_joined_format(const trx_field* field, const trx_field* like) {
  return field->is_recent && like->rank == field->rank && like->kind == field->kind &&
         like->type == field->type;
}

static trx_rc define(const trx_call* call, trx_field* field) {
  if (call->entry && pin_shape(call->entry, field)) return TREXIO_SUCCESS;
  if (call->entry && has_joined_format(call->field, field)) return TREXIO_SUCCESS;
  const char* name = call->target.name;
  const int dot = (int)strcspn(name, ".");
  char* group = trx_format("%.*s", dot, name);
  char* key = trx_format("%.*s_%s", dot, name, name + dot + 1);
  trx_rc rc;
  field->group = group;
  field->key = key;
  if (!group || !key) rc = trx_no_memory();
  else if (call->entry || key_is_taken(call->store, key))
    rc = trx_fail(TREXIO_INVALID_ID, "the name %s is taken", name);
  else rc = add_unless_twin(call->store, field);
  free(group);
  free(key);
  return rc;
}

trexio_exit_code trexio_field_define(trexio_t* file, const char* name, int32_t kind, int32_t type,
                                     int32_t rank, const int64_t* shape) {
  trx_call call;
  trx_field field;
  trx_rc rc;
  TRY_OR_CLEAN(trx_begin_target(&call, file, trx_by_argument(name)));
  TRY_OR_CLEAN(trx_require_writable(&call));
  TRY_OR_CLEAN(model_field(&call, kind, type, rank, shape, &field));
  rc = define(&call, &field);
cleanup:
  return trx_end(&call, rc);
}
