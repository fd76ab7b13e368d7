/* Finds the fields of an HDF5 file that the format does not know. What has no counterpart in
 * TREXIO, such as a subgroup or a compound type, is no field and stays in the file. */
#include "private_objects.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "columns.h"

typedef struct {
  trx_h5_file* file;
  const char* group_name;
  hid_t group;
  trx_field_visitor* visit;
  void* context;
  trx_buffer* foreign; /* gets the paths of what is no field; NULL if they are not wanted */
  char** damage;       /* the message of the first damage; the search goes on, for a salvage */
} search;

/* `rc` tells why it is no field. Only a lack of memory ends the search. */
static trx_rc pass_over(const search* s, const char* what, const char* name, trx_rc rc) {
  if (rc == TREXIO_ALLOCATION_FAILED) return rc;
  if (!s->foreign) return TREXIO_SUCCESS;
  const bool is_root = s->group == s->file->file;
  char* path = trx_format("%s%s/%s", what, is_root ? "" : s->group_name, name);
  rc = path ? trx_pack(s->foreign, path, strlen(path)) : trx_no_memory();
  free(path);
  return rc;
}

static bool can_read_header(const search* s, const char* name) {
#if H5_VERSION_GE(1, 12, 0)
  H5O_info2_t info;
  return H5Oget_info_by_name3(s->group, name, &info, H5O_INFO_BASIC, s->file->links) >= 0;
#elif H5_VERSION_GE(1, 10, 3)
  H5O_info_t info;
  return H5Oget_info_by_name2(s->group, name, &info, H5O_INFO_BASIC, s->file->links) >= 0;
#else
  H5O_info_t info;
  return H5Oget_info_by_name(s->group, name, &info, s->file->links) >= 0;
#endif
}

/* What cannot be opened may just be of a kind that this HDF5 does not know, but not if even its
 * header cannot be read. */
static trx_rc require_header(const search* s, const char* name) {
  H5L_info_t link;
  if (H5Lexists(s->group, name, s->file->links) <= 0 ||
      H5Lget_info(s->group, name, &link, s->file->links) < 0 || link.type != H5L_TYPE_HARD ||
      can_read_header(s, name))
    return TREXIO_SUCCESS;
  return trx_h5_cannot_read(name);
}

static herr_t stop_at_first(hid_t parent, const char* name, const H5A_info_t* info, void* unused) {
  (void)parent, (void)name, (void)info, (void)unused;
  return 1;
}

static trx_rc pass_over_attributes(const search* s, const char* name) {
  if (!s->foreign || H5Lexists(s->group, name, s->file->links) <= 0) return TREXIO_SUCCESS;
  const bool has_any = H5Aiterate_by_name(s->group, name, H5_INDEX_NAME, H5_ITER_NATIVE, NULL,
                                          stop_at_first, NULL, s->file->links) > 0;
  return has_any ? pass_over(s, "the attributes of ", name, TREXIO_HAS_NOT) : TREXIO_SUCCESS;
}

static size_t stem_length(const char* name, const char* suffix) {
  const size_t length = strlen(name), cut = strlen(suffix);
  return length > cut && strcmp(name + length - cut, suffix) == 0 ? length - cut : 0;
}

static int64_t length_of(const search* s, const char* name) {
  trx_h5_object object;
  if (trx_h5_open_object(s->file, s->group, name, &object) != TREXIO_SUCCESS) return 0;
  const int64_t length =
      !object.is_attribute && object.shape.rank == 1 ? object.shape.extents[0] : 0;
  trx_h5_close_object(&object);
  return length;
}

/* Gives TREXIO_HAS_NOT unless the name is a column of a sparse field. */
static trx_rc visit_sparse(const search* s, const char* name) {
  const int stem =
      (int)(stem_length(name, TRX_INDICES_SUFFIX) + stem_length(name, TRX_VALUES_SUFFIX));
  if (stem == 0) return TREXIO_HAS_NOT;
  char* key = trx_format("%.*s", stem, name);
  char* indices = trx_format("%.*s%s", stem, name, TRX_INDICES_SUFFIX);
  char* values = trx_format("%.*s%s", stem, name, TRX_VALUES_SUFFIX);
  trx_rc rc;
  TRY_OR_CLEAN(key && indices && values ? TREXIO_SUCCESS : trx_no_memory());
  if (trx_field_keyed(s->group_name, key)) goto cleanup;
  const int64_t records = length_of(s, values),
                rank = records > 0 ? length_of(s, indices) / records : 0;
  TRY_OR_CLEAN(rank >= 1 && rank <= TREXIO_MAX_RANK ? TREXIO_SUCCESS : TREXIO_HAS_NOT);
  trx_field field =
      trx_field_like(s->group_name, key, TREXIO_TYPE_FLOAT64, &(trx_shape){.rank = (int32_t)rank});
  field.kind = TREXIO_KIND_SPARSE;
  rc = s->visit(s->context, &field);
cleanup:
  free(key);
  free(indices);
  free(values);
  return rc;
}

static trx_rc visit_member(const search* s, const char* name) {
  trx_h5_object object;
  TRY(pass_over_attributes(s, name));
  if (trx_field_keyed(s->group_name, name)) return TREXIO_SUCCESS;
  trx_rc rc = visit_sparse(s, name);
  if (rc != TREXIO_HAS_NOT) return rc;
  if ((rc = trx_h5_open_object(s->file, s->group, name, &object)) != TREXIO_SUCCESS)
    return pass_over(s, "", name, rc);
  const H5T_class_t class = H5Tget_class(object.type);
  const int32_t type = class == H5T_STRING  ? TREXIO_TYPE_STRING
                       : class == H5T_FLOAT ? TREXIO_TYPE_FLOAT64
                                            : TREXIO_TYPE_INT64;
  trx_field field = trx_field_like(s->group_name, name, type, &object.shape);
  if (object.can_grow && class == H5T_FLOAT) {
    field.kind = TREXIO_KIND_BUFFERED;
    field.axes[0].extent = 0;
  }
  trx_h5_close_object(&object);
  return type != TREXIO_TYPE_INT64 || class == H5T_INTEGER || class == H5T_ENUM
             ? s->visit(s->context, &field)
             : pass_over(s, "", name, TREXIO_HAS_NOT);
}

static herr_t collect_link(hid_t parent, const char* name, const H5L_info_t* info, void* names) {
  (void)parent, (void)info;
  return trx_pack(names, name, strlen(name)) == TREXIO_SUCCESS ? 0 : 1;
}

static herr_t collect_attribute(hid_t parent, const char* name, const H5A_info_t* info,
                                void* names) {
  (void)info;
  return collect_link(parent, name, NULL, names);
}

static bool is_field_of_format(const search* s, const char* name) {
  const size_t stem = stem_length(name, TRX_INDICES_SUFFIX) + stem_length(name, TRX_VALUES_SUFFIX);
  char key[128];
  snprintf(key, sizeof key, "%.*s", (int)(stem ? stem : strlen(name)), name);
  return trx_field_keyed(s->group_name, name) || trx_field_keyed(s->group_name, key);
}

static trx_rc note_damage(const search* s, trx_rc rc) {
  if (rc != TREXIO_FILE_ERROR) return rc;
  if (!*s->damage) *s->damage = trx_format("%s", trexio_last_error());
  return *s->damage ? TREXIO_SUCCESS : trx_no_memory();
}

/* Comes before any other look at the members: HDF5 refuses a damaged header only the first time. */
static trx_rc keep_sound(const search* s, const trx_buffer* names, trx_buffer* sound) {
  for (size_t at = 0; at < names->size; at += strlen(names->data + at) + 1) {
    const char* name = names->data + at;
    if (!s->foreign && is_field_of_format(s, name)) continue;
    const trx_rc rc = require_header(s, name);
    TRY(rc == TREXIO_SUCCESS ? trx_pack(sound, name, strlen(name)) : note_damage(s, rc));
  }
  return TREXIO_SUCCESS;
}

static trx_rc visit_members(const search* s, bool with_attributes,
                            trx_rc (*visit)(const search*, const char*)) {
  trx_buffer names = {0}, sound = {0};
  herr_t status = H5Literate(s->group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, collect_link, &names);
  if (status == 0 && with_attributes)
    status = H5Aiterate2(s->group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, collect_attribute, &names);
  trx_rc rc = status == 0  ? TREXIO_SUCCESS
              : status > 0 ? TREXIO_ALLOCATION_FAILED
                           : trx_h5_cannot_read(s->group_name);
  if (rc == TREXIO_SUCCESS) rc = keep_sound(s, &names, &sound);
  for (size_t at = 0; rc == TREXIO_SUCCESS && at < sound.size; at += strlen(sound.data + at) + 1)
    rc = visit(s, sound.data + at);
  trx_release(&names);
  trx_release(&sound);
  return rc;
}

static trx_rc visit_group(const search* root, const char* name) {
  search s = *root;
  s.group_name = name;
  trx_rc rc = trx_h5_open_group(s.file, name, false, &s.group);
  if (rc != TREXIO_SUCCESS) return pass_over(root, "", name, rc);
  rc = visit_members(&s, true, visit_member);
  trx_h5_drop(s.group);
  return note_damage(root, rc);
}

/* An attribute of the root is passed over too, as it cannot be opened as a group. */
static trx_rc search_file(trx_h5_file* file, trx_field_visitor* visit, void* context,
                          trx_buffer* foreign) {
  char* damage = NULL;
  const search root = {file, "the root group", file->file, visit, context, foreign, &damage};
  trx_rc rc = visit_members(&root, foreign != NULL, visit_group);
  if (rc == TREXIO_SUCCESS && damage) rc = trx_fail(TREXIO_FILE_ERROR, "%s", damage);
  free(damage);
  return rc;
}

trx_rc trx_h5_discover(trx_h5_file* file, trx_field_visitor* visit, void* context) {
  return search_file(file, visit, context, NULL);
}

static trx_rc ignore_field(void* context, const trx_field* field) {
  (void)context, (void)field;
  return TREXIO_SUCCESS;
}

trx_rc trx_h5_list_foreign(trx_h5_file* file, trx_buffer* paths) {
  return search_file(file, ignore_field, NULL, paths);
}
