/* Stores the geometry of a water molecule: writer [FILE]. */
#include <stdio.h>
#include <trexio.h>

int main(int argc, char** argv) {
  const double positions[3][3] = {{0, 0, 0.2217}, {0, 1.4309, -0.8867}, {0, -1.4309, -0.8867}};
  const back_end_t back_end = trexio_has_back_end(TREXIO_HDF5) ? TREXIO_HDF5 : TREXIO_TEXT;
  trexio_exit_code rc;

  trexio_t* file = trexio_open(argc > 1 ? argv[1] : "water.trexio", 'w', back_end, &rc);
  if (rc == TREXIO_SUCCESS) rc = trexio_write_nucleus_num(file, 3);
  if (rc == TREXIO_SUCCESS) rc = trexio_write_nucleus_coord(file, &positions[0][0]);
  if (rc == TREXIO_SUCCESS) rc = trexio_close(file);
  if (rc == TREXIO_SUCCESS) return 0;

  fprintf(stderr, "%s: %s\n", trexio_string_of_error(rc), trexio_last_error());
  return 1;
}
