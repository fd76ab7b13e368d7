/* The versions of this library and of HDF5. */
#include <errno.h>
#include <stdio.h>

#include "backends/table.h"
#include "store/handles.h"

trexio_exit_code trexio_hdf5_version(int32_t* major, int32_t* minor, int32_t* patch) {
  const trx_backend* backend;
  unsigned version[3] = {0};
  REQUIRE(major, 1);
  REQUIRE(minor, 2);
  REQUIRE(patch, 3);
  TRY(trx_backend_for(TREXIO_HDF5, &backend));
#ifdef TRX_HAVE_HDF5
  trx_rc rc = trx_enter();
  if (rc == TREXIO_SUCCESS && !trx_hdf5_version(version))
    rc = trx_fail(TREXIO_FAILURE, "HDF5 does not start");
  trx_leave();
  TRY(rc);
#endif
  *major = (int32_t)version[0];
  *minor = (int32_t)version[1];
  *patch = (int32_t)version[2];
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_info(void) {
  int32_t major, minor, patch;
  const bool has_hdf5 = trexio_hdf5_version(&major, &minor, &patch) == TREXIO_SUCCESS;
  printf("TREXIO_PACKAGE_VERSION : %s\n", TREXIO_PACKAGE_VERSION);
  printf("TREXIO_GIT_HASH        : %s\n", TREXIO_GIT_HASH);
  printf("HAVE_HDF5              : %s\n", has_hdf5 ? "true" : "false");
  if (has_hdf5) printf("HDF5 library version: %d.%d.%d\n", (int)major, (int)minor, (int)patch);
  return fflush(stdout) == 0 ? TREXIO_SUCCESS : trx_fail_errno(TREXIO_ERRNO, errno, "cannot print");
}
