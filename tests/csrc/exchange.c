/* Writes a text file with every kind of field, or checks one: exchange write|check PATH.
 * The numbers are the same on every machine, and so must the file be. */
#include "check.h"
#include "random_word.h"

enum { NUCLEI = 2, ORBITALS = 100, RECORDS = 1000 };

typedef struct {
  double coordinates[NUCLEI * 3], integrals[RECORDS], coefficients[RECORDS];
  bitfield_t determinants[RECORDS][4];
  int32_t indices[RECORDS * 4];
} contents;

/* Any finite double. It is copied as bytes, which no processor rounds. */
static void draw_floats(double* values, size_t count) {
  for (size_t i = 0; i < count; i++) {
    const uint64_t exponent = i % 8 ? 1000 + random_word() % 40 : random_word() % 2047;
    const uint64_t bits = (random_word() & ~(UINT64_C(0x7ff) << 52)) | exponent << 52;
    memcpy(values + i, &bits, sizeof bits);
  }
}

static void draw(contents* drawn) {
  draw_floats(drawn->coordinates, COUNT(drawn->coordinates));
  draw_floats(drawn->integrals, RECORDS);
  draw_floats(drawn->coefficients, RECORDS);
  for (int i = 0; i < RECORDS * 4; i++) drawn->indices[i] = (int32_t)(random_word() % ORBITALS);
  for (int i = 0; i < RECORDS * 2; i++) {
    const uint64_t orbital = random_word() % ORBITALS;
    drawn->determinants[i / 2][i % 2 * 2 + orbital / 64] =
        (bitfield_t)(UINT64_C(1) << orbital % 64);
  }
}

static void write_file(const char* path, const contents* c) {
  trexio_t* f = must_open(path, 'w', TREXIO_TEXT);
  OK(trexio_write_nucleus_num(f, NUCLEI));
  OK(trexio_write_nucleus_label(f, (const char*[]){"H", "Ω"}, 4));
  OK(trexio_write_nucleus_coord(f, c->coordinates));
  OK(trexio_write_electron_up_num(f, 1));
  OK(trexio_write_electron_dn_num(f, 1));
  OK(trexio_write_mo_num(f, ORBITALS));
  OK(trexio_write_mo_2e_int_eri(f, 0, RECORDS, c->indices, c->integrals));
  OK(trexio_write_determinant_list(f, 0, RECORDS, c->determinants[0]));
  OK(trexio_write_determinant_coefficient(f, 0, RECORDS, c->coefficients));
  OK(trexio_close(f));
}

static void check_file(const char* path, const contents* expected) {
  static contents found;
  char labels[16];
  trexio_t* f = must_open(path, 'r', TREXIO_AUTO);
  OK(trexio_read_nucleus_label_low(f, labels, 4));
  OK(trexio_read_nucleus_coord(f, found.coordinates));
  OK(trexio_read_mo_2e_int_eri(f, 0, &(int64_t){RECORDS}, found.indices, found.integrals));
  OK(trexio_read_determinant_list(f, 0, &(int64_t){RECORDS}, found.determinants[0]));
  OK(trexio_read_determinant_coefficient(f, 0, &(int64_t){RECORDS}, found.coefficients));
  OK(trexio_close(f));
  CHECK(strcmp(labels, "H\nΩ\n") == 0 && memcmp(&found, expected, sizeof found) == 0);
}

int main(int count, char** words) {
  static contents drawn;
  CHECK(count == 3);
  draw(&drawn);
  if (strcmp(words[1], "write") == 0) write_file(words[2], &drawn);
  else check_file(words[2], &drawn);
  return 0;
}
