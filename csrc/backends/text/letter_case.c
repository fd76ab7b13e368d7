#include "letter_case.h"

#include <string.h>

/* Not tolower, which depends on the locale. */
static char lower(char c) { return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c; }

/* The other name may have its ending. */
static trx_rc require_distinct(void* context, const char* other) {
  const char* stem = context;
  size_t same = 0;
  while (stem[same] && lower(stem[same]) == lower(other[same])) same++;
  if (stem[same] || (other[same] && strcmp(other + same, ".txt") != 0) ||
      memcmp(stem, other, same) == 0)
    return TREXIO_SUCCESS;
  return trx_fail(TREXIO_INVALID_ID, "this file system cannot tell %s from %.*s", stem, (int)same,
                  other);
}

trx_rc trx_require_own_file(const trx_folder* folder, const char* stem) {
  void* wanted = (void*)stem;
  if (!trx_exists(folder->place->fd, "METADATA.TXT")) return TREXIO_SUCCESS;
  for (const trx_field* field = trx_fields; field < trx_fields + TRX_FIELD_COUNT; field++)
    TRY(require_distinct(wanted, trx_is_stream(field) ? field->key : field->group));
  for (const trx_group* group = folder->groups; group; group = group->next)
    TRY(require_distinct(wanted, group->name));
  for (const trx_stream_file* file = folder->streams; file; file = file->next)
    TRY(require_distinct(wanted, file->name));
  return trx_each_name(folder->place->fd, require_distinct, wanted);
}
