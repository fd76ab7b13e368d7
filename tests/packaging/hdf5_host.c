/* A program that uses HDF5 itself, around calls of the library. */
#include <hdf5.h>
#include <sys/wait.h>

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

  /* The host may even shut HDF5 down under an open file, as MPI_Finalize does with a parallel one.
   */
  double values[3];
  f = must_open("file.h5", 'w', TREXIO_HDF5);
  OK(trexio_write_mo_num(f, 4));
  OK(trexio_write_csf_coefficient(f, 1, 1, &(double){2}));
  H5close();
  OK(trexio_write_ao_num(f, 4));
  H5close();
  OK(trexio_close(f));
  f = must_open("file.h5", 'r', TREXIO_HDF5);
  H5close();
  OK(trexio_has_mo_num(f));
  OK(trexio_has_ao_num(f));
  OK(trexio_close(f));

  /* Nor need it close the file afterwards. */
  int status;
  if (fork() == 0) {
    OK(trexio_write_csf_coefficient(must_open("file.h5", 'w', TREXIO_HDF5), 2, 1, &(double){3}));
    H5close();
    exit(0);
  }
  CHECK(wait(&status) > 0 && status == 0);
  f = must_open("file.h5", 'r', TREXIO_HDF5);
  OK(trexio_read_csf_coefficient(f, 0, &(int64_t){3}, values));
  SAME(values, double, 1, 2, 3);
  OK(trexio_close(f));

  /* A file that the host has open is refused with the cause, whether or not it is locked. */
  for (int is_locked = 0; is_locked <= 1; is_locked++) {
    trexio_exit_code rc;
    setenv("HDF5_USE_FILE_LOCKING", is_locked ? "TRUE" : "FALSE", 1);
    H5close(); /* it reads the setting when it starts */
    for (int host_writes = 0; host_writes <= 1; host_writes++) {
      const hid_t same =
          H5Fopen("file.h5", host_writes ? H5F_ACC_RDWR : H5F_ACC_RDONLY, H5P_DEFAULT);
      CHECK(!trexio_open("file.h5", host_writes ? 'r' : 'w', TREXIO_HDF5, &rc));
      CHECK(rc == TREXIO_LOCK_ERROR && strstr(trexio_last_error(), "through HDF5 itself"));
      if (!host_writes) OK(trexio_close(must_open("file.h5", 'r', TREXIO_HDF5)));
      CHECK(H5Fclose(same) >= 0);
    }
  }
  return 0;
}
