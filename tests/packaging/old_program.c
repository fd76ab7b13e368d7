/* Uses only what release 2.2 had, and is compiled against that. */
#include <stdio.h>
#include <string.h>
#include <trexio.h>

int main(void) {
  trexio_exit_code rc;
  char first[9], second[9], *labels[] = {first, second};
  int32_t indices[4];
  double value;
  int64_t count = 2;
  trexio_t* f = trexio_open("file", 'w', TREXIO_TEXT, &rc);
  rc |= trexio_write_mo_num(f, 2);
  rc |= trexio_write_mo_class(f, (const char*[]){"Core", "Virtual"}, 8);
  rc |= trexio_write_rdm_2e_dnup(f, 0, 1, (int32_t[]){0, 1, 1, 0}, &(double){0.5});
  rc |= trexio_write_electron_up_num(f, 1);
  rc |= trexio_write_electron_dn_num(f, 1);
  rc |= trexio_write_determinant_list(f, 0, 1, (int64_t[]){1, 2});
  rc |= trexio_close(f);
  f = trexio_open("file", 'r', TREXIO_AUTO, NULL);
  rc |= trexio_read_mo_class(f, labels, 8);
  rc |= trexio_read_rdm_2e_dnup(f, 0, &count, indices, &value) != TREXIO_END;
  printf("%s %s %d %g\n", TREXIO_PACKAGE_VERSION, second, (int)count, value);
  return rc | trexio_close(f);
}
