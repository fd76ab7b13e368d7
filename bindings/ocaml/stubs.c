/* The by-name interface for OCaml. A stub that allocates registers its arguments first. */
#include <caml/alloc.h>
#include <caml/bigarray.h>
#include <caml/callback.h>
#include <caml/memory.h>
#include <caml/mlvalues.h>
#include <trexio.h>

#define FILE_OF(file) ((trexio_t*)Nativeint_val(file))
#define LENGTH_OF(vector) (Caml_ba_array_val(vector)->dim[0])
#define WITH_LENGTH(vector) Caml_ba_data_val(vector), LENGTH_OF(vector)

static value raise_error(trexio_exit_code rc, value message) {
  return caml_callback2(*caml_named_value("trexio_raise"), Val_int(rc), message);
}

static value check(trexio_exit_code rc) {
  return rc == TREXIO_SUCCESS ? Val_unit : raise_error(rc, caml_copy_string(trexio_last_error()));
}

static int32_t type_of(value vector) {
  const int kind = Caml_ba_array_val(vector)->flags & CAML_BA_KIND_MASK;
  return kind == CAML_BA_FLOAT64 ? TREXIO_TYPE_FLOAT64 : TREXIO_TYPE_INT64;
}

value ml_trexio_refuse_value(value message) { return raise_error(TREXIO_INVALID_ARG_2, message); }

value ml_trexio_refuse_overflow(value message) {
  return raise_error(TREXIO_INT_SIZE_OVERFLOW, message);
}

value ml_trexio_open(value path, value mode, value back_end) {
  trexio_exit_code rc;
  const char* name = caml_string_is_c_safe(path) ? String_val(path) : NULL;
  trexio_t* file = trexio_open(name, (char)Int_val(mode), Int_val(back_end), &rc);
  check(rc);
  return caml_copy_nativeint((intnat)file);
}

value ml_trexio_close(value file) { return check(trexio_close(FILE_OF(file))); }

value ml_trexio_flush(value file) { return check(trexio_flush(FILE_OF(file))); }

value ml_trexio_get_int64_num(value file) {
  int32_t words = 0;
  check(trexio_get_int64_num(FILE_OF(file), &words));
  return Val_int(words);
}

value ml_trexio_has(value name, value file) {
  const trexio_exit_code rc = trexio_field_has(FILE_OF(file), String_val(name));
  if (rc != TREXIO_HAS_NOT) check(rc);
  return Val_bool(rc == TREXIO_SUCCESS);
}

value ml_trexio_delete(value name, value file) {
  return check(trexio_field_delete(FILE_OF(file), String_val(name)));
}

value ml_trexio_size(value name, value file) {
  int64_t size = 0;
  check(trexio_field_size(FILE_OF(file), String_val(name), &size));
  return Val_long(size);
}

value ml_trexio_rank(value name) {
  int32_t rank = 0;
  check(trexio_field_describe(NULL, String_val(name), NULL, NULL, &rank));
  return Val_int(rank);
}

value ml_trexio_elements(value name, value file) {
  int64_t shape[TREXIO_MAX_RANK], count = 1;
  check(trexio_field_stored_shape(FILE_OF(file), String_val(name), shape));
  for (int axis = Int_val(ml_trexio_rank(name)) - 1; axis >= 0; axis--) count *= shape[axis];
  return Val_long(count);
}

value ml_trexio_read(value name, value file, value vector) {
  return check(
      trexio_field_read(FILE_OF(file), String_val(name), WITH_LENGTH(vector), type_of(vector)));
}

value ml_trexio_write(value name, value file, value vector) {
  return check(
      trexio_field_write(FILE_OF(file), String_val(name), WITH_LENGTH(vector), type_of(vector)));
}

value ml_trexio_read_strings(value name, value file) {
  CAMLparam2(name, file);
  CAMLlocal1(packed);
  int64_t size = 0;
  check(trexio_field_read_strings(FILE_OF(file), String_val(name), NULL, &size));
  packed = caml_alloc_string((mlsize_t)size);
  check(
      trexio_field_read_strings(FILE_OF(file), String_val(name), (char*)Bytes_val(packed), &size));
  CAMLreturn(packed);
}

value ml_trexio_write_strings(value name, value file, value packed) {
  return check(trexio_field_write_strings(FILE_OF(file), String_val(name), String_val(packed),
                                          (int64_t)caml_string_length(packed)));
}

value ml_trexio_read_records(value name, value file, value offset, value count, value records) {
  int64_t found = Long_val(count);
  const trexio_exit_code rc =
      trexio_field_read_records(FILE_OF(file), String_val(name), Long_val(offset), &found,
                                WITH_LENGTH(Field(records, 0)), WITH_LENGTH(Field(records, 1)));
  if (rc != TREXIO_END) check(rc);
  return Val_long(found);
}

value ml_trexio_write_records(value name, value file, value offset, value count, value records) {
  return check(trexio_field_write_records(FILE_OF(file), String_val(name), Long_val(offset),
                                          Long_val(count), WITH_LENGTH(Field(records, 0)),
                                          WITH_LENGTH(Field(records, 1))));
}
