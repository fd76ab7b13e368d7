/* String fields. The interface has five layouts for them; inside, they are always packed. */
#include <string.h>

#include "store/small_values.h"
#include "writes.h"

/* Each moves strings between the caller's layout and the packed one. */
typedef trx_rc unpacker(const trx_buffer* packed, void* destination, size_t limit);
typedef trx_rc packer(const trx_call* call, const void* source, size_t limit, int64_t count,
                      trx_buffer* packed);

#define EACH_STRING(text, packed)                                                         \
  for (const char* text = (packed)->data; text && text < (packed)->data + (packed)->size; \
       text += strlen(text) + 1)

/* Returns where it put the terminator. */
static char* copy_cut(char* destination, const char* text, size_t longest) {
  const size_t length = strnlen(text, longest);
  memcpy(destination, text, length);
  destination[length] = '\0';
  return destination + length;
}

static trx_rc unpack_single(const trx_buffer* packed, void* text, size_t room) {
  copy_cut(text, packed->data, room - 1);
  return TREXIO_SUCCESS;
}

static trx_rc unpack_array(const trx_buffer* packed, void* destination, size_t longest) {
  char** texts = destination;
  EACH_STRING (text, packed) {
    if (!*texts) return trx_bad_argument(2, "holds a NULL");
    copy_cut(*texts++, text, longest);
  }
  return TREXIO_SUCCESS;
}

static trx_rc unpack_joined(const trx_buffer* packed, void* destination, size_t longest) {
  char* end = destination;
  EACH_STRING (text, packed) {
    end = copy_cut(end, text, longest);
    *end++ = TREXIO_DELIM[0];
  }
  *end = '\0';
  return TREXIO_SUCCESS;
}

/* Fortran's layout. The limit applies within the width. */
typedef struct {
  char* to;
  const char* from;
  size_t width;
} padded_strings;

static trx_rc unpack_padded(const trx_buffer* packed, void* destination, size_t longest) {
  const padded_strings* strings = destination;
  char* place = strings->to;
  EACH_STRING (text, packed) {
    memset(place, ' ', strings->width);
    memcpy(place, text, strnlen(text, TRX_MIN(longest, strings->width)));
    place += strings->width;
  }
  return TREXIO_SUCCESS;
}

static trx_rc pack_limited(const trx_call* call, const char* text, size_t length, size_t longest,
                           trx_buffer* packed) {
  if (length <= longest) return trx_pack(packed, text, length);
  return trx_fail(TREXIO_INVALID_STR_LEN, "%s: a string is longer than max_str_len, %zu",
                  call->field->name, longest);
}

static trx_rc pack_array(const trx_call* call, const void* source, size_t longest, int64_t count,
                         trx_buffer* packed) {
  const char* const* texts = source;
  for (int64_t i = 0; i < count; i++) {
    if (!texts[i]) return trx_refuse_argument(call, 2, "holds a NULL");
    TRY(pack_limited(call, texts[i], strnlen(texts[i], longest + 1), longest, packed));
  }
  return TREXIO_SUCCESS;
}

/* Stops after `count` elements, since the text need not be terminated after them. */
static trx_rc pack_joined(const trx_call* call, const void* source, size_t longest, int64_t count,
                          trx_buffer* packed) {
  const char* text = source;
  for (int64_t i = 0; i < count && *text; i++) {
    size_t length = 0;
    while (text[length] && text[length] != TREXIO_DELIM[0]) length++;
    TRY(pack_limited(call, text, length, longest, packed));
    text += length + (text[length] != '\0');
  }
  return TREXIO_SUCCESS;
}

static trx_rc pack_padded(const trx_call* call, const void* source, size_t longest, int64_t count,
                          trx_buffer* packed) {
  const padded_strings* strings = source;
  for (const char* text = strings->from; count-- > 0; text += strings->width) {
    size_t length = strnlen(text, strings->width);
    while (length > 0 && text[length - 1] == ' ') length--;
    TRY(pack_limited(call, text, length, longest, packed));
  }
  return TREXIO_SUCCESS;
}

static trx_rc pack_packed(const trx_call* call, const void* source, size_t size, int64_t count,
                          trx_buffer* packed) {
  (void)count;
  if (size > 0 && ((const char*)source)[size - 1] != '\0')
    return trx_refuse_argument(call, 2, "does not end with a terminator");
  return trx_append(packed, source, size);
}

static trx_rc load(const trx_call* call, bool needs_dimensions, trx_buffer* packed) {
  trx_shape shape;
  TRY(trx_stored_shape(call->store, call->entry, needs_dimensions, &shape));
  return trx_load_strings(call->store, call->entry, trx_elements(&shape), packed);
}

static trx_rc save(const trx_call* call, const trx_shape* shape, const trx_buffer* packed) {
  const char* name = call->field->name;
  int64_t count = 0;
  EACH_STRING (text, packed) {
    if (shape->rank > 0 && strpbrk(text, "\n\r"))
      return trx_fail(TREXIO_INVALID_ARG_2, "%s: element %" PRId64 " has a line break", name,
                      count);
    count++;
  }
  if (count != trx_elements(shape)) {
    return trx_fail(TREXIO_UNSAFE_ARRAY_DIM, "%s has %" PRId64 " elements, not %" PRId64, name,
                    trx_elements(shape), count);
  }
  return trx_put(call->store, call->entry, shape, packed->data, packed->size);
}

static trx_rc begin(trx_call* call, trexio_t* file, trx_target target, const void* memory,
                    bool is_valid_limit) {
  TRY(trx_begin_field(call, file, target, TRX_KIND(STRING)));
  if (!memory) return trx_refuse_argument(call, 2, "is NULL");
  return is_valid_limit ? TREXIO_SUCCESS : trx_refuse_argument(call, 3, "is not a length");
}

static trx_rc read_with(unpacker* unpack, trexio_t* file, trx_target target, void* destination,
                        int32_t limit) {
  trx_call call;
  trx_buffer packed = {0};
  trx_rc rc;
  TRY_OR_CLEAN(begin(&call, file, target, destination, limit > 0));
  TRY_OR_CLEAN(load(&call, true, &packed));
  rc = unpack(&packed, destination, (size_t)limit);
cleanup:
  trx_release(&packed);
  return trx_end(&call, rc);
}

static trx_rc set_with(packer* pack, const trx_call* call, const void* source, int64_t limit) {
  trx_buffer packed = {0};
  trx_shape shape;
  trx_rc rc;
  TRY_OR_CLEAN(trx_require_settable(call));
  TRY_OR_CLEAN(trx_declared_shape(call->store, call->entry, &shape));
  TRY_OR_CLEAN(pack(call, source, (size_t)limit, trx_elements(&shape), &packed));
  rc = save(call, &shape, &packed);
cleanup:
  trx_release(&packed);
  return rc;
}

trx_rc trx_set_packed_strings(const trx_call* call, const char* packed, int64_t size) {
  return set_with(pack_packed, call, packed, size);
}

static trx_rc write_with(packer* pack, trexio_t* file, trx_target target, const void* source,
                         int64_t limit) {
  trx_call call;
  const trx_rc rc =
      begin(&call, file, target, source, limit > 0 || (limit == 0 && pack == pack_packed));
  return trx_end(&call, rc ? rc : set_with(pack, &call, source, limit));
}

trx_rc trx_read_string(trexio_t* file, trx_target target, char* text, int32_t room) {
  return read_with(unpack_single, file, target, text, room);
}

trx_rc trx_read_string_array(trexio_t* file, trx_target target, char** texts, int32_t longest) {
  return read_with(unpack_array, file, target, texts, longest);
}

trx_rc trx_read_joined_strings(trexio_t* file, trx_target target, char* joined, int32_t longest) {
  return read_with(unpack_joined, file, target, joined, longest);
}

trx_rc trx_write_string(trexio_t* file, trx_target target, const char* text, int32_t longest) {
  return write_with(pack_array, file, target, text ? &text : NULL, longest);
}

trx_rc trx_write_string_array(trexio_t* file, trx_target target, const char** texts,
                              int32_t longest) {
  return write_with(pack_array, file, target, texts, longest);
}

trx_rc trx_write_joined_strings(trexio_t* file, trx_target target, const char* joined,
                                int32_t longest) {
  return write_with(pack_joined, file, target, joined, longest);
}

trexio_exit_code trexio_field_write_strings(trexio_t* file, const char* name, const char* buffer,
                                            int64_t size) {
  return write_with(pack_packed, file, trx_by_argument(name), buffer, size);
}

trexio_exit_code trexio_field_read_strings(trexio_t* file, const char* name, char* buffer,
                                           int64_t* size) {
  trx_call call;
  trx_buffer packed = {0};
  trx_rc rc;
  TRY_OR_CLEAN(trx_begin_field(&call, file, trx_by_argument(name), TRX_KIND(STRING)));
  TRY_OR_CLEAN(size ? load(&call, false, &packed) : trx_refuse_argument(&call, 3, "is NULL"));
  rc = trx_hand_over(&packed, buffer, size);
cleanup:
  trx_release(&packed);
  return trx_end(&call, rc);
}

/* These stand in for the named functions of the Fortran module, and number arguments as those do.
 */
trexio_exit_code trexio_field_read_strings_f(trexio_t* file, const char* name, char* strings,
                                             int32_t max_str_len, int64_t width) {
  padded_strings layout = {.to = strings, .width = (size_t)TRX_MAX(width, 0)};
  return read_with(unpack_padded, file, trx_by_name(name), strings ? &layout : NULL, max_str_len);
}

trexio_exit_code trexio_field_write_strings_f(trexio_t* file, const char* name, const char* strings,
                                              int32_t max_str_len, int64_t width) {
  const padded_strings layout = {.from = strings, .width = (size_t)TRX_MAX(width, 0)};
  return write_with(pack_padded, file, trx_by_name(name), strings ? &layout : NULL, max_str_len);
}
