/* A program that uses HDF5 itself, around calls of the library. */
#include <hdf5.h>

#include "check.h"

static herr_t count_error(hid_t stack, void* count) {
  (void)stack;
  return ++*(int*)count;
}

int main(void) {
  int errors = 0;
  H5E_auto2_t handler;
  void* data;
  H5Eset_auto2(H5E_DEFAULT, count_error, &errors);
  const hid_t own = H5Fcreate("own.h5", H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t group = H5Gcreate2(own, "group", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);

  trexio_t* f = must_open("file.h5", 'w', TREXIO_HDF5);
  OK(trexio_write_csf_coefficient(f, 0, 1, &(double){1}));
  OK(trexio_close(f));
  OK(trexio_copy_file("file.h5", "cut.h5"));
  CHECK(truncate("cut.h5", 1000) == 0 && !trexio_open("cut.h5", 'r', TREXIO_HDF5, NULL));

  H5Eget_auto2(H5E_DEFAULT, &handler, &data);
  CHECK(errors == 0 && handler == count_error && data == &errors);
  CHECK(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 2);
  CHECK(H5Gclose(group) >= 0 && H5Fclose(own) >= 0 && H5Fclose(own) < 0 && errors == 1);

  /* The host may even shut HDF5 down under an open file, and go on with another. */
  f = must_open("file.h5", 'w', TREXIO_HDF5);
  OK(trexio_write_mo_num(f, 4));
  H5close();
  GIVES(FILE_ERROR, trexio_write_ao_num(f, 4));
  GIVES(FILE_ERROR, trexio_close(f));
  OK(trexio_has_mo_num(must_open("file.h5", 'r', TREXIO_HDF5)));
  return 0;
}
