#include "catalog.h"

#include <stdlib.h>
#include <string.h>

#include "changes.h"

#define MOST_PRIVATE_FIELDS 10000

/* An entry for a field that the format does not know, in one allocation. */
typedef struct {
  trx_entry entry;
  trx_field field;
  char names[];
} private_entry;

static trx_entry* first_private(trx_store* store) {
  return store->entries[TRX_FIELD_COUNT - 1].next;
}

static trx_entry* entry_of(trx_store* store, const trx_field* field) {
  return &store->entries[field - trx_fields];
}

void trx_drop_stream(trx_entry* entry) {
  if (!entry->stream) return;
  free(entry->stream->pending.values);
  free(entry->stream->ahead.values);
  free(entry->stream);
  entry->stream = NULL;
}

static void drop_kept(trx_entry* entry) {
  free(entry->kept);
  entry->kept = NULL;
}

static void forget(trx_entry* entry) {
  drop_kept(entry);
  trx_drop_stream(entry);
  *entry = (trx_entry){.field = entry->field, .next = entry->next};
}

void trx_catalog_start(trx_store* store) {
  for (int id = 0; id < TRX_FIELD_COUNT; id++) {
    store->entries[id].field = &trx_fields[id];
    store->entries[id].next = id + 1 < TRX_FIELD_COUNT ? &store->entries[id + 1] : NULL;
  }
  store->is_explored = false;
  store->private_count = 0;
  store->last_bulk_group = NULL;
}

void trx_catalog_release(trx_store* store) {
  for (trx_entry* entry = store->entries; entry; entry = entry->next) {
    if (entry->kept) drop_kept(entry);
    trx_drop_stream(entry);
  }
  for (trx_entry *entry = first_private(store), *next; entry; entry = next) {
    next = entry->next;
    free(entry);
  }
}

void trx_catalog_reset(trx_store* store) {
  trx_catalog_release(store);
  memset(store->entries, 0, sizeof store->entries);
  trx_catalog_start(store);
}

/* "basis_num" in the group basis is basis.num. A key without that prefix is kept whole. */
static char* name_of(const trx_field* field) {
  const size_t length = strlen(field->group);
  const bool has_prefix =
      strncmp(field->key, field->group, length) == 0 && field->key[length] == '_';
  return trx_format("%s.%s", field->group, field->key + (has_prefix ? length + 1 : 0));
}

/* Private entries are sorted by name, so that every back end lists them alike. */
static trx_rc insert_private(trx_store* store, const trx_field* field, const char* name) {
  trx_entry** link = &store->entries[TRX_FIELD_COUNT - 1].next;
  while (*link && strcmp((*link)->field->name, name) < 0) link = &(*link)->next;
  if (trx_field_named(name) || (*link && strcmp((*link)->field->name, name) == 0))
    return TREXIO_SUCCESS;
  if (store->private_count >= MOST_PRIVATE_FIELDS)
    return trx_fail(TREXIO_FILE_ERROR, "more than %d private fields", MOST_PRIVATE_FIELDS);
  const size_t name_size = strlen(name) + 1, group_size = strlen(field->group) + 1;
  private_entry* added = calloc(1, sizeof *added + name_size + group_size + strlen(field->key) + 1);
  if (!added) return trx_no_memory();
  added->field = *field;
  added->field.name = strcpy(added->names, name);
  added->field.group = strcpy(added->names + name_size, field->group);
  added->field.key = strcpy(added->names + name_size + group_size, field->key);
  added->entry = (trx_entry){.field = &added->field, .next = *link};
  *link = &added->entry;
  store->private_count++;
  return TREXIO_SUCCESS;
}

trx_rc trx_add_entry(trx_store* store, const trx_field* field) {
  char* name = name_of(field);
  const trx_rc rc = name ? insert_private(store, field, name) : trx_no_memory();
  free(name);
  return rc;
}

static trx_rc add_discovered(void* store, const trx_field* field) {
  return trx_add_entry(store, field);
}

trx_rc trx_explore(trx_store* store) {
  if (!store->is_explored && store->backend->discover)
    TRY(trx_overlook(&store->place, store->backend->discover(store->state, add_discovered, store)));
  store->is_explored = true;
  return TREXIO_SUCCESS;
}

trx_rc trx_find_entry(trx_store* store, const char* name, trx_entry** entry) {
  const trx_field* field = trx_field_named(name);
  *entry = field ? entry_of(store, field) : NULL;
  if (field) return TREXIO_SUCCESS;
  TRY(trx_locate(trx_explore(store), name));
  *entry = first_private(store);
  while (*entry && strcmp((*entry)->field->name, name) != 0) *entry = (*entry)->next;
  return TREXIO_SUCCESS;
}

trx_rc trx_words_per_spin(trx_store* store, const trx_field* user, int32_t* words) {
  int64_t orbitals;
  TRY(trx_needed_integer(store, user, TRX_ENTRY(store, mo_num), &orbitals));
  if (orbitals < 1 || orbitals > INT32_MAX)
    return trx_fail(TREXIO_INVALID_NUM, "%s cannot have %" PRId64 " orbitals", user->name,
                    orbitals);
  *words = (int32_t)((orbitals + TREXIO_NORB_PER_INT - 1) / TREXIO_NORB_PER_INT);
  return TREXIO_SUCCESS;
}

trx_rc trx_layout_of(trx_store* store, trx_entry* entry, trx_layout* layout) {
  const trx_field* field = entry->field;
  TRY(trx_probe(store, entry));
  *layout =
      (trx_layout){.field = entry->stored ? entry->stored : field, .values = 1, .counted = -1};
  if (field->kind == TREXIO_KIND_SPARSE) layout->indices = field->rank;
  if (field->kind != TREXIO_KIND_DETERMINANTS) return TREXIO_SUCCESS;
  TRY(trx_words_per_spin(store, field, &layout->values));
  layout->values *= 2;
  return TREXIO_SUCCESS;
}

/* 0 for an absent list. */
static trx_rc count_determinants(trx_store* store, trx_entry* entry, int64_t* size) {
  trx_layout layout;
  *size = 0;
  TRY(trx_probe(store, entry));
  TRY(trx_probe(store, TRX_ENTRY(store, mo_num)));
  if (!entry->stored || !TRX_ENTRY(store, mo_num)->stored) return TREXIO_SUCCESS;
  TRY(trx_layout_of(store, entry, &layout));
  return store->backend->count_records(store->state, &layout, size);
}

/* Only a list gives a folder its determinant.num. Asking the catalog for it would lead back here.
 */
static trx_rc require_no_count(trx_store* store) {
  trx_shape shape;
  if (store->back_end != TREXIO_TEXT || store->place.is_new) return TREXIO_SUCCESS;
  const trx_rc rc = store->backend->stat(store->state, &trx_fields[TRX_determinant_num], &shape);
  if (rc != TREXIO_SUCCESS) return rc == TREXIO_HAS_NOT ? TREXIO_SUCCESS : rc;
  return trx_fail_damaged("determinant.num is stored, but the file of determinant.list is missing");
}

/* Two dimensions can be left out of a file: an old one has a single k-point of shape (3), and a
 * killed writer may not have counted its determinants. */
static trx_rc imply(trx_store* store, trx_entry* entry) {
  trx_entry* k_point = TRX_ENTRY(store, pbc_k_point);
  trx_entry* list = TRX_ENTRY(store, determinant_list);
  int64_t value = 0;
  if (entry == TRX_ENTRY(store, pbc_k_point_num)) {
    TRY(trx_probe(store, k_point));
    if (k_point->stored && k_point->shape.rank == 1 && k_point->shape.extents[0] == 3) value = 1;
  } else if (entry == TRX_ENTRY(store, determinant_num)) {
    TRY(count_determinants(store, list, &value));
  } else if (entry == list) {
    TRY(require_no_count(store));
  }
  entry->is_implied = entry->has_integer = value > 0;
  entry->integer = value;
  entry->stored = value > 0 ? entry->field : NULL;
  return TREXIO_SUCCESS;
}

trx_rc trx_probe(trx_store* store, trx_entry* entry) {
  if (entry->is_probed) return TREXIO_SUCCESS;
  /* A file that this store created holds only what the catalog knows of. */
  const trx_field* first = store->place.is_new ? NULL : entry->field;
  for (const trx_field* form = first; form && !entry->stored; form = form->former) {
    const trx_rc rc = store->backend->stat(store->state, form, &entry->shape);
    if (rc == TREXIO_SUCCESS) entry->stored = form;
    else if (rc != TREXIO_HAS_NOT) return rc;
  }
  if (!entry->stored) TRY(imply(store, entry));
  entry->is_probed = true;
  return TREXIO_SUCCESS;
}

trx_rc trx_require_stored(trx_store* store, trx_entry* entry) {
  TRY(trx_probe(store, entry));
  if (entry->stored) return TREXIO_SUCCESS;
  return trx_fail(entry->field->rank > 0 ? TREXIO_DSET_MISSING : TREXIO_ATTR_MISSING,
                  "%s is not in the file", entry->field->name);
}

trx_rc trx_integer_or(trx_store* store, trx_entry* entry, int64_t fallback, int64_t* value) {
  TRY(trx_probe(store, entry));
  if (entry->stored && !entry->has_integer) {
    trx_shape shape;
    TRY(trx_stored_shape(store, entry, true, &shape));
    TRY(store->backend->read_numbers(store->state, entry->stored, 1, &entry->integer));
    if (entry->field->is_dimension && entry->integer < 0) {
      return trx_fail(TREXIO_INVALID_NUM, "damaged: the dimension %s is %" PRId64,
                      entry->field->name, entry->integer);
    }
    entry->has_integer = true;
  }
  *value = entry->stored ? entry->integer : fallback;
  return TREXIO_SUCCESS;
}

trx_rc trx_needed_integer(trx_store* store, const trx_field* user, trx_entry* entry,
                          int64_t* value) {
  TRY(trx_integer_or(store, entry, 0, value));
  if (entry->stored) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_ATTR_MISSING, "%s needs %s, which is not written yet", user->name,
                  entry->field->name);
}

/* An axis whose dimension is absent takes its extent from `stand_in`, if that is given. */
static trx_rc shape_from_dimensions(trx_store* store, const trx_field* field,
                                    const trx_shape* stand_in, trx_shape* shape) {
  shape->rank = field->rank;
  for (int axis = 0; axis < field->rank; axis++) {
    const trx_field* dimension = field->axes[axis].dimension;
    int64_t* extent = &shape->extents[axis];
    trx_entry* sizer = dimension ? entry_of(store, dimension) : NULL;
    if (!sizer) *extent = field->axes[axis].extent;
    else if (sizer->has_integer) *extent = sizer->integer; /* every small append comes by here */
    else if (stand_in) TRY(trx_integer_or(store, sizer, stand_in->extents[axis], extent));
    else TRY(trx_needed_integer(store, field, sizer, extent));
  }
  if (trx_is_stream(field) || trx_elements(shape) >= 0) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_INT_SIZE_OVERFLOW, "the dimensions of %s make it too large to exist",
                  field->name);
}

trx_rc trx_declared_shape(trx_store* store, const trx_entry* entry, trx_shape* shape) {
  const trx_shape* pinned = &entry->pinned;
  return shape_from_dimensions(store, entry->field, pinned->rank > 0 ? pinned : NULL, shape);
}

static trx_rc shapes_disagree(const trx_entry* entry, const trx_shape* declared) {
  char *has = trx_shape_text(&entry->shape), *wants = trx_shape_text(declared);
  const trx_rc rc = has && wants ? trx_fail(TREXIO_UNSAFE_ARRAY_DIM,
                                            "%s is stored with shape %s, but its dimensions say %s",
                                            entry->field->name, has, wants)
                                 : trx_no_memory();
  free(has);
  free(wants);
  return rc;
}

trx_rc trx_stored_shape(trx_store* store, trx_entry* entry, bool needs_dimensions,
                        trx_shape* shape) {
  TRY(trx_require_stored(store, entry));
  const trx_shape* stored = &entry->shape;
  const bool same_rank = stored->rank == entry->field->rank;
  if (store->place.overlooked && same_rank) { /* it may be the dimension that is damaged */
    *shape = *stored;
    return TREXIO_SUCCESS;
  }
  TRY(shape_from_dimensions(store, entry->field, same_rank && !needs_dimensions ? stored : NULL,
                            shape));
  bool agrees = trx_elements(stored) == trx_elements(shape);
  for (int axis = 0; same_rank && axis < shape->rank; axis++)
    agrees &= stored->extents[axis] == shape->extents[axis];
  return agrees ? TREXIO_SUCCESS : shapes_disagree(entry, shape);
}

trx_rc trx_put(trx_store* store, trx_entry* entry, const trx_shape* shape, const void* data,
               size_t size) {
  const trx_field* field = entry->field;
  for (int axis = 0; axis < field->rank; axis++) {
    trx_entry* dimension =
        field->axes[axis].dimension ? entry_of(store, field->axes[axis].dimension) : NULL;
    if (dimension && dimension->is_implied)
      TRY(trx_put_integer(store, dimension, dimension->integer));
  }
  TRY(trx_probe(store, entry));
  TRY(trx_begin_change(store));
  drop_kept(entry);
  TRY(store->backend->write(store->state, field, shape, data, size));
  if (entry->stored && !entry->is_implied) store->transaction.has_replaced = true;
  else store->transaction.has_new_fields = true;
  const trx_field* outdated = entry->stored != field ? entry->stored : NULL;
  *entry = (trx_entry){
      .field = field, .is_probed = true, .stored = field, .shape = *shape, .next = entry->next};
  return outdated ? store->backend->remove(store->state, outdated) : TREXIO_SUCCESS;
}

trx_rc trx_put_integer(trx_store* store, trx_entry* entry, int64_t value) {
  TRY(trx_put(store, entry, &(trx_shape){0}, &value, sizeof value));
  entry->has_integer = true;
  entry->integer = value;
  return TREXIO_SUCCESS;
}

/* Asks the back end, not the entry: a damaged field must be removable, and a new stream may not
 * have reached the back end yet. */
trx_rc trx_remove(trx_store* store, trx_entry* entry) {
  TRY(trx_begin_change(store));
  store->transaction.has_replaced = true;
  drop_kept(entry);
  for (const trx_field* form = entry->field; form; form = form->former)
    TRY(store->backend->remove(store->state, form));
  forget(entry);
  for (trx_entry* other = store->entries; other; other = other->next) {
    if (other->is_implied) forget(other);
  }
  return TREXIO_SUCCESS;
}

trx_rc trx_stamp_version(trx_store* store) {
  trx_entry* version = TRX_ENTRY(store, metadata_package_version);
  TRY(trx_probe(store, version));
  if (version->stored) return TREXIO_SUCCESS;
  return trx_put(store, version, &(trx_shape){0}, TREXIO_PACKAGE_VERSION,
                 sizeof TREXIO_PACKAGE_VERSION);
}
