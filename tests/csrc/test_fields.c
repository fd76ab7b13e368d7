/* The C interface to fields, alike on every back end. */
#include <math.h>

#include "check.h"

static void widths(trexio_t* f) {
  int32_t narrow[2];
  int64_t wide[2];
  float single[2];
  double real[2];
  OK(trexio_write_nucleus_num_64(f, 2));
  OK(trexio_write_nucleus_charge_32(f, (float[]){0.5f, 8}));
  OK(trexio_read_nucleus_charge(f, real));
  OK(trexio_read_nucleus_charge_32(f, single));
  SAME(real, double, 0.5, 8);
  SAME(single, float, 0.5f, 8);
  OK(trexio_write_ecp_z_core_32(f, (int32_t[]){-1, 28}));
  OK(trexio_read_ecp_z_core_64(f, wide));
  SAME(wide, int64_t, -1, 28);

  OK(trexio_write_ao_num_64(f, (INT64_C(1) << 32) + 5));
  GIVES(INT_SIZE_OVERFLOW, trexio_read_ao_num(f, narrow));
  OK(trexio_read_ao_num_64(f, wide));
  CHECK(wide[0] == (INT64_C(1) << 32) + 5);
  GIVES(INT_SIZE_OVERFLOW, trexio_write_ao_1e_int_overlap(f, real));
  OK(trexio_write_jastrow_en_scaling(f, (double[]){-INFINITY, NAN}));
  OK(trexio_read_jastrow_en_scaling_32(f, single));
  CHECK(isinf(single[0]) && isnan(single[1]));
}

static void safe_forms(trexio_t* f) {
  double values[4] = {1, 2, 3, 4};
  int32_t indices[4] = {0, 1, 1, 0};
  int64_t count = 2;
  OK(trexio_write_mo_num(f, 2));
  for (int64_t size = 1; size <= 3; size += 2)
    GIVES(UNSAFE_ARRAY_DIM, trexio_write_safe_mo_energy(f, values, size));
  OK(trexio_write_safe_mo_energy(f, values, 2));
  for (int64_t size = 1; size <= 3; size += 2)
    GIVES(UNSAFE_ARRAY_DIM, trexio_read_safe_mo_energy_64(f, values, size));
  GIVES(INVALID_ARG_5, trexio_write_safe_amplitude_single(f, 0, 2, indices, 3, values, 2));
  GIVES(INVALID_ARG_7, trexio_write_safe_amplitude_single(f, 0, 2, indices, 4, values, 1));
  OK(trexio_write_safe_amplitude_single(f, 0, 2, indices, 4, values, 4));
  GIVES(INVALID_ARG_5, trexio_read_safe_amplitude_single(f, 0, &count, indices, 2, values, 2));
  OK(trexio_read_safe_amplitude_single(f, 0, &count, indices, 4, values + 2, 2));
  SAME(values, double, 1, 2, 1, 2);
  GIVES(INVALID_ARG_5, trexio_write_safe_csf_coefficient(f, 0, 2, values, 1));
}

static void bad_arguments(trexio_t* f) {
  double value = 0;
  int32_t index[2] = {0};
  GIVES(INVALID_ARG_1, trexio_has_mo(NULL));
  GIVES(INVALID_ARG_1, trexio_write_mo_num(NULL, 1));
  GIVES(INVALID_ARG_2, trexio_read_mo_num(f, NULL));
  GIVES(INVALID_ARG_2, trexio_write_mo_type(f, NULL, 3));
  GIVES(INVALID_ARG_3, trexio_write_mo_type(f, "RHF", 0));
  GIVES(INVALID_ARG_2, trexio_write_amplitude_single(f, -1, 1, index, &value));
  GIVES(INVALID_ARG_3, trexio_write_amplitude_single(f, 0, 0, index, &value));
  GIVES(INVALID_ARG_4, trexio_write_amplitude_single(f, 0, 1, NULL, &value));
  GIVES(INVALID_ARG_5, trexio_write_amplitude_single(f, 0, 1, index, NULL));
  GIVES(INVALID_ARG_3, trexio_read_amplitude_single(f, 0, NULL, index, &value));
  GIVES(INVALID_ARG_3, trexio_write_csf_coefficient(f, 0, INT64_MAX, &value));
  GIVES(ATTR_MISSING, trexio_write_nucleus_coord(f, &value));
  CHECK(strcmp(trexio_last_error(),
               "file: nucleus.coord needs nucleus.num, which is not written yet") == 0);
}

static void strings(trexio_t* f) {
  char first[5], second[5], joined[11];
  OK(trexio_write_mo_num(f, 2));
  GIVES(INVALID_STR_LEN, trexio_write_mo_type(f, "ROHF", 3));
  OK(trexio_write_mo_type(f, "ROHF", 4));
  OK(trexio_read_mo_type(f, first, 4));
  CHECK(strcmp(first, "ROH") == 0);

  GIVES(INVALID_STR_LEN, trexio_write_mo_class(f, (const char*[]){"Core", "Virtual"}, 6));
  OK(trexio_write_mo_class(f, (const char*[]){"Core", "Virtual"}, 7));
  OK(trexio_read_mo_class(f, (char*[]){first, second}, 4));
  CHECK(strcmp(first, "Core") == 0 && strcmp(second, "Virt") == 0);
  OK(trexio_read_mo_class_low(f, joined, 4));
  CHECK(strcmp(joined, "Core\nVirt\n") == 0);

  GIVES(UNSAFE_ARRAY_DIM, trexio_write_mo_symmetry_low(f, "A1\n", 4));
  OK(trexio_write_mo_symmetry_low(f, "\nB2\n", 4));
  OK(trexio_read_mo_symmetry(f, (char*[]){first, second}, 4));
  CHECK(first[0] == '\0' && strcmp(second, "B2") == 0);
}

static void one_based(trexio_t* f) {
  enum { MANY = 100000 };
  static int32_t indices[2 * MANY];
  static double values[MANY];
  trexio_t* plain = f;
  back_end_t back_end;
  int64_t count = MANY;
  OK(trexio_get_back_end(f, &back_end));
  f = must_open("file", 'w', back_end);
  OK(trexio_set_one_based(f));
  OK(trexio_write_mo_num(f, 2));
  OK(trexio_write_mo_k_point(f, (int32_t[]){1, 7}));
  OK(trexio_write_mo_spin(f, (int32_t[]){0, 1}));
  OK(trexio_set_state(f, 1));
  OK(trexio_read_mo_k_point(plain, indices));
  OK(trexio_read_mo_spin(plain, indices + 2));
  OK(trexio_get_state(plain, indices + 4));
  OK(trexio_read_mo_k_point(f, indices + 5));
  SAME(indices, int32_t, 0, 6, 0, 1, 0, 1, 7);

  GIVES(INVALID_MO_INDEX, trexio_write_amplitude_single(f, 0, 1, (int32_t[]){0, 1}, values));
  for (int i = 0; i < 2 * MANY; i++) indices[i] = 1 + i % 2;
  OK(trexio_write_amplitude_single(f, 0, MANY, indices, values));
  OK(trexio_write_amplitude_single(f, MANY, 1, indices, values));
  for (int base = 0; base <= 1; base++) {
    OK(trexio_read_amplitude_single(base ? f : plain, 1, &count, indices, values));
    for (int i = 0; i < 2 * MANY; i++) CHECK(indices[i] == base + i % 2);
  }
  OK(trexio_close(f));
}

static void end_of_stream(trexio_t* f) {
  bitfield_t list[4] = {0};
  int64_t count = 5;
  OK(trexio_write_mo_num(f, 3));
  GIVES(ATTR_MISSING, trexio_write_determinant_list(f, 0, 1, list));
  OK(trexio_write_electron_up_num(f, 1));
  OK(trexio_write_electron_dn_num(f, 0));
  OK(trexio_write_determinant_list(f, 0, 2, (bitfield_t[]){1, 0, 4, 0}));
  GIVES(END, trexio_read_determinant_list(f, 1, &count, list));
  CHECK(count == 1 && list[0] == 4);
  GIVES(END, trexio_read_determinant_list(f, 2, &count, list));
  CHECK(count == 0);
}

static void by_name(trexio_t* f) {
  int32_t kind, type, rank;
  int64_t shape[TREXIO_MAX_RANK], size = 4;
  double values[6] = {1, 2, 3, 4, 5, 6};
  char names[80];
  OK(trexio_field_describe(NULL, "nucleus.coord", &kind, &type, &rank));
  CHECK(kind == TREXIO_KIND_DENSE && type == TREXIO_TYPE_FLOAT64 && rank == 2);
  CHECK(strcmp(trexio_field_axis("nucleus.coord", 0, NULL), "nucleus.num") == 0);
  CHECK(!trexio_field_axis("nucleus.coord", 1, shape) && shape[0] == 3);
  GIVES(INVALID_ID, trexio_field_write(f, "nucleus.mass", values, 2, TREXIO_TYPE_FLOAT64));
  GIVES(INVALID_ARG_5, trexio_field_write(f, "nucleus.num", values, 1, TREXIO_TYPE_FLOAT64));
  GIVES(INVALID_ARG_2, trexio_field_write(f, "mo.type", values, 1, TREXIO_TYPE_FLOAT64));
  OK(trexio_field_write(f, "nucleus.num", &(int32_t){2}, 1, TREXIO_TYPE_INT32));
  OK(trexio_field_shape(f, "nucleus.coord", shape));
  SAME(shape, int64_t, 2, 3);
  GIVES(INVALID_ID, trexio_field_define(f, "mo.1e_int_overlap", kind, type, 1, shape));
  OK(trexio_field_define(f, "nucleus.mass", kind, type, 1, shape));
  OK(trexio_field_write(f, "nucleus.mass", values, 2, TREXIO_TYPE_FLOAT64));
  GIVES(UNSAFE_ARRAY_DIM, trexio_field_list(f, names, &size));
  OK(trexio_field_list(f, names, &size));
  CHECK(size == 50 &&
        memcmp(names, "metadata.package_version\0nucleus.num\0nucleus.mass", 50) == 0);
  OK(trexio_field_read_strings(f, "metadata.package_version", NULL, &size));
  CHECK(size == sizeof TREXIO_PACKAGE_VERSION);
}

static void safety_flag(trexio_t* f) {
  back_end_t back_end;
  int32_t flag;
  GIVES(FAILURE, trexio_mark_safety(f, 0));
  OK(trexio_get_back_end(f, &back_end));
  trexio_t* unsafe = must_open("file", 'u', back_end);
  OK(trexio_read_metadata_unsafe(f, &flag));
  CHECK(flag == 1);
  GIVES(INVALID_ARG_2, trexio_mark_safety(unsafe, 2));
  OK(trexio_mark_safety(unsafe, 0));
  OK(trexio_read_metadata_unsafe(f, &flag));
  CHECK(flag == 0);
  OK(trexio_close(unsafe));
  GIVES(INVALID_ARG_1, trexio_read_metadata_unsafe(unsafe, &flag));
  CHECK(strcmp(trexio_last_error(), "metadata.unsafe: the file is closed") == 0);
  GIVES(FILE_ERROR, trexio_close(unsafe));
}

int main(void) {
  void (*const tests[])(trexio_t*) = {widths,    safe_forms,    bad_arguments, strings,
                                      one_based, end_of_stream, by_name,       safety_flag};
  enter_scratch();
  for (back_end_t back_end = 0; back_end <= TREXIO_MEMORY; back_end++) {
    for (size_t i = 0; trexio_has_back_end(back_end) && i < COUNT(tests); i++) {
      trexio_t* f = must_open("file", 'w', back_end);
      tests[i](f);
      OK(trexio_close(f));
      OK(trexio_remove_directory_recursive("file"));
    }
  }
  return leave_scratch();
}
