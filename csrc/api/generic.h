/* The calls behind both the named functions and the by-name interface. */
#ifndef TRX_GENERIC_H
#define TRX_GENERIC_H

#include "format/field.h"

/* The field or group that a call is about. */
typedef struct {
  const char* name;
  int id;              /* its trx_field_id if the caller knows it, else -1 */
  int extra_arguments; /* 1 if the name was an argument, which moves the later ones */
} trx_target;

static inline trx_target trx_by_id(trx_field_id id) {
  return (trx_target){trx_fields[id].name, (int)id, 0};
}

static inline trx_target trx_by_name(const char* name) { return (trx_target){name, -1, 0}; }

static inline trx_target trx_by_argument(const char* name) { return (trx_target){name, -1, 1}; }

/* In place of an element count that the caller did not give. */
#define TRX_UNCOUNTED INT64_MIN

trx_rc trx_has(trexio_t* file, trx_target target);
trx_rc trx_delete(trexio_t* file, trx_target target);

trx_rc trx_read_numbers(trexio_t* file, trx_target target, void* values, int64_t count,
                        int32_t type);
trx_rc trx_write_numbers(trexio_t* file, trx_target target, const void* values, int64_t count,
                         int32_t type);

trx_rc trx_read_string(trexio_t* file, trx_target target, char* text, int32_t room);
trx_rc trx_read_string_array(trexio_t* file, trx_target target, char** texts, int32_t longest);
trx_rc trx_read_joined_strings(trexio_t* file, trx_target target, char* joined, int32_t longest);
trx_rc trx_write_string(trexio_t* file, trx_target target, const char* text, int32_t longest);
trx_rc trx_write_string_array(trexio_t* file, trx_target target, const char** texts,
                              int32_t longest);
trx_rc trx_write_joined_strings(trexio_t* file, trx_target target, const char* joined,
                                int32_t longest);

trx_rc trx_size(trexio_t* file, trx_target target, int64_t* size);
trx_rc trx_read_records(trexio_t* file, trx_target target, int64_t offset, int64_t* count,
                        int32_t* indices, int64_t indices_size, void* values, int64_t values_size);
trx_rc trx_write_records(trexio_t* file, trx_target target, int64_t offset, int64_t count,
                         const int32_t* indices, int64_t indices_size, const void* values,
                         int64_t values_size);

#endif
