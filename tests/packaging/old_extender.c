/* Runs on release 2.2 of the reference: reads a file of ours, and adds to it. */
#include <stdio.h>
#include <trexio.h>

enum { ORBITALS = 600, RECORDS = 50000 };

int main(void) {
  static char texts[ORBITALS][9], *classes[ORBITALS];
  double energies[ORBITALS], value;
  int32_t functions, indices[4];
  int64_t count = 1;
  trexio_exit_code rc;
  for (int i = 0; i < ORBITALS; i++) classes[i] = texts[i];
  trexio_t* f = trexio_open("file", 'w', TREXIO_HDF5, &rc);
  rc |= trexio_read_ao_num(f, &functions);
  rc |= trexio_read_mo_class(f, classes, 8);
  rc |= trexio_read_mo_energy(f, energies);
  rc |= trexio_read_mo_2e_int_eri(f, RECORDS - 1, &count, indices, &value);
  rc |= trexio_write_mo_2e_int_eri(f, RECORDS, 1, indices, &value);
  rc |= trexio_write_mo_type(f, "old", 4);
  printf("%d %s %g %d %g\n", (int)functions, classes[ORBITALS - 1], energies[ORBITALS - 1],
         (int)indices[3], value);
  return rc | trexio_close(f);
}
