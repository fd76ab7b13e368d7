/* What the layer over the operating system must do alike everywhere. */
#include <errno.h>
#include <locale.h>

#include "check.h"
#include "support/system.h"

/* The C library of Windows knows a name that is not ASCII only in wide characters. */
#ifdef _WIN32
#define OPEN_WITH_LIBC(name) _wfopen(L##name, L"rb")
#else
#define OPEN_WITH_LIBC(name) fopen(name, "rb")
#endif

static bool holds(FILE* file, const char* wanted) {
  static char text[8192];
  CHECK(file != NULL);
  text[fread(text, 1, sizeof text - 1, file)] = '\0';
  fclose(file);
  return strstr(text, wanted) != NULL;
}

static void write_repulsion(const char* name, double value) {
  trexio_t* f = must_open(name, 'u', TREXIO_TEXT);
  OK(trexio_write_nucleus_repulsion(f, value));
  OK(trexio_flush(f));
  OK(trexio_close(f));
}

static double repulsion_in(const char* name) {
  double value;
  trexio_t* f = must_open(name, 'r', TREXIO_AUTO);
  OK(trexio_read_nucleus_repulsion(f, &value));
  OK(trexio_close(f));
  return value;
}

static void names_are_utf8(void) {
  write_repulsion("Schrödinger 水 𝜓", 1.5);
  CHECK(holds(OPEN_WITH_LIBC("Schrödinger 水 𝜓/nucleus.txt"), "1.5000000000000000e+00"));
  OK(trexio_copy_file("Schrödinger 水 𝜓/nucleus.txt", "Schrödinger 水 𝜓/Фок"));
  OK(trexio_cp("Schrödinger 水 𝜓", "Hückel"));
  CHECK(holds(OPEN_WITH_LIBC("Hückel/Фок"), "1.5000000000000000e+00"));
  CHECK(repulsion_in("Hückel") == 1.5);
  CHECK(!trexio_open("Hückel/Löwdin", 'r', TREXIO_AUTO, NULL) && trexio_last_errno() == ENOENT);
  CHECK(strstr(trexio_last_error(), "Hückel/Löwdin") != NULL);
}

static void paths_may_be_long(void) {
  char path[600] = "";
  for (int level = 0; level < 5; level++) {
    sprintf(path + strlen(path), "%0100d/", level);
    CHECK(trx_make_folder(AT_FDCWD, path));
  }
  write_repulsion(strcat(path, "file"), 2.5);
  CHECK(repulsion_in(path) == 2.5);
}

static void bytes_are_not_translated(void) {
  char found[8];
  trexio_t* f = must_open("bytes", 'w', TREXIO_TEXT);
  OK(trexio_write_metadata_description(f, "a\032b", 8));
  OK(trexio_close(f));
  CHECK(holds(OPEN_WITH_LIBC("bytes/metadata.txt"), "\na\032b\n"));
  CHECK(!holds(OPEN_WITH_LIBC("bytes/metadata.txt"), "\r"));
  f = must_open("bytes", 'r', TREXIO_TEXT);
  OK(trexio_read_metadata_description(f, found, sizeof found));
  CHECK(strcmp(found, "a\032b") == 0);
  OK(trexio_close(f));
}

static void a_file_is_known_under_any_name(void) {
  trexio_t* writer = must_open("one", 'w', TREXIO_TEXT);
  trexio_t* other = must_open("other", 'w', TREXIO_TEXT);
  trexio_t* reader = must_open("other/../one/", 'r', TREXIO_TEXT);
  OK(trexio_write_mo_num(writer, 3));
  OK(trexio_has_mo_num(reader));
  GIVES(HAS_NOT, trexio_has_mo_num(other));
  OK(trexio_close(writer));
  OK(trexio_close(other));
  OK(trexio_close(reader));
}

/* metadata.txt is replaced while its arrays are still unread, and a draft when it is realigned. */
static void files_in_use_are_replaced(void) {
  char authors[16];
  int32_t indices[2][4];
  double values[2];
  trexio_t* f = must_open("used", 'w', TREXIO_TEXT);
  OK(trexio_write_metadata_author_num(f, 1));
  OK(trexio_write_metadata_author(f, (const char*[]){"Fock"}, 8));
  OK(trexio_write_csf_coefficient(f, 0, 1, &(double){1}));
  OK(trexio_close(f));
  f = must_open("used", 'u', TREXIO_TEXT);
  for (int64_t size = 1; size < 4; size++) {
    static double many[200000];
    OK(trexio_write_csf_coefficient(f, 1 + (size - 1) * (int64_t)COUNT(many), COUNT(many), many));
    OK(trexio_read_metadata_author_low(f, authors, 8));
    CHECK(strcmp(authors, "Fock\n") == 0);
    OK(trexio_write_nucleus_repulsion(f, (double)size));
    OK(trexio_flush(f));
  }
  OK(trexio_close(f));
  CHECK(repulsion_in("used") == 3);

  static int32_t zeros[100000][4];
  static double nothing[100000];
  f = must_open("used", 'u', TREXIO_TEXT);
  OK(trexio_write_mo_num(f, 10));
  OK(trexio_write_mo_2e_int_eri(f, 0, COUNT(nothing), zeros[0], nothing));
  OK(trexio_write_mo_num(f, 2000));
  OK(trexio_write_mo_2e_int_eri(f, COUNT(nothing), 1, (int32_t[]){1999, 1, 2, 3}, &(double){4}));
  OK(trexio_close(f));
  f = must_open("used", 'r', TREXIO_TEXT);
  OK(trexio_read_mo_2e_int_eri(f, COUNT(nothing) - 1, &(int64_t){2}, indices[0], values));
  SAME(indices, int32_t, 0, 0, 0, 0, 1999, 1, 2, 3);
  SAME(values, double, 0, 4);
  OK(trexio_close(f));
}

static void a_read_only_member_is_replaced_and_removed(void) {
  trx_status status;
  write_repulsion("guarded", 1);
  const int fd = trx_open_at(AT_FDCWD, "guarded/nucleus.txt", O_RDWR);
  CHECK(fd >= 0 && trx_set_permissions(fd, 0444) && trx_close(fd));
  write_repulsion("guarded", 2);
  CHECK(repulsion_in("guarded") == 2);
  CHECK(trx_examine(AT_FDCWD, "guarded/nucleus.txt", &status) && status.permissions == 0444);
  OK(trexio_remove_directory_recursive("guarded"));
  CHECK(!trx_exists(AT_FDCWD, "guarded") && errno == ENOENT);
}

static trexio_exit_code write_private(trexio_t* f, const char* name, int32_t kind) {
  const bool is_stream = kind == TREXIO_KIND_BUFFERED;
  TRY(trexio_field_define(f, name, kind, TREXIO_TYPE_FLOAT64, is_stream, &(int64_t){0}));
  return is_stream ? trexio_field_write_records(f, name, 0, 1, NULL, 0, &(double){7}, 1)
                   : trexio_field_write(f, name, &(double){7}, 1, TREXIO_TYPE_FLOAT64);
}

static void names_that_differ_in_case_share_no_file(void) {
  write_repulsion("case", 1);
  const trexio_exit_code twin = trx_exists(AT_FDCWD, "CASE") ? TREXIO_INVALID_ID : TREXIO_SUCCESS;
  trexio_t* f = must_open("case", 'w', TREXIO_TEXT);
  CHECK(write_private(f, "Nucleus.mass", TREXIO_KIND_SCALAR) == twin);
  CHECK(write_private(f, "csf.Coefficient", TREXIO_KIND_BUFFERED) == twin);
  OK(write_private(f, "Own.mass", TREXIO_KIND_SCALAR));
  CHECK(write_private(f, "own.mass", TREXIO_KIND_SCALAR) == twin);
  OK(trexio_close(f));
  f = must_open("case", 'w', TREXIO_TEXT);
  CHECK(write_private(f, "OWN.mass", TREXIO_KIND_SCALAR) == twin);
  OK(write_private(f, "Own.spin", TREXIO_KIND_SCALAR));
  OK(trexio_close(f));
  CHECK(repulsion_in("case") == 1);
}

static trx_rc refuse_name(void* context, const char* name) {
  (void)context;
  return trx_fail(TREXIO_FAILURE, "%s is left", name);
}

static void offsets_have_64_bits(void) {
  const int64_t far = (INT64_C(1) << 32) + 5;
  char found[4];
  CHECK(trx_make_folder(AT_FDCWD, "empty"));
  const int fd = trx_open_scratch("empty");
  CHECK(fd >= 0 && trx_write_at(fd, "near", 4, 5) && trx_write_at(fd, "far", 3, far));
  CHECK(trx_file_size(fd) == far + 3 && trx_read_at(fd, found, 4, far + 9) == 0);
  CHECK(trx_read_at(fd, found, 4, far) == 3 && memcmp(found, "far", 3) == 0);
  CHECK(trx_resize(fd, far) && trx_file_size(fd) == far);
  CHECK(trx_read_at(fd, found, 4, 5) == 4 && memcmp(found, "near", 4) == 0 && trx_close(fd));
  const int folder = trx_open_at(AT_FDCWD, "empty", O_RDONLY | O_DIRECTORY);
  OK(trx_each_name(folder, refuse_name, NULL));
  CHECK(trx_sync(folder) && trx_close(folder));
}

static void failures_have_their_causes(void) {
  const int fd = trx_open_at(AT_FDCWD, "plain", O_RDWR | O_CREAT | O_EXCL);
  CHECK(fd >= 0 && trx_close(fd));
  CHECK(trx_open_at(AT_FDCWD, "plain", O_RDWR | O_CREAT | O_EXCL) < 0 && errno == EEXIST);
  CHECK(trx_open_at(AT_FDCWD, "plain", O_RDONLY | O_DIRECTORY) < 0 && errno == ENOTDIR);
  CHECK(!trx_make_folder(AT_FDCWD, "plain") && errno == EEXIST);
  CHECK(!trx_unlink(AT_FDCWD, "absent") && errno == ENOENT);
  CHECK(!trx_rename(AT_FDCWD, "absent", "plain") && errno == ENOENT);
  CHECK(trx_exists(AT_FDCWD, "plain"));
}

/* Windows always has this locale. The tie and the long number are those that go to libc. */
#ifdef _WIN32
static void a_decimal_comma_changes_nothing(void) {
  CHECK(setlocale(LC_ALL, "German") && *localeconv()->decimal_point == ',');
  write_repulsion("comma", 1.00000762939453125);
  CHECK(holds(OPEN_WITH_LIBC("comma/nucleus.txt"), "1.0000076293945312e+00"));
  FILE* file = fopen("comma/nucleus.txt", "wb");
  fputs("nucleus_repulsion_isSet 1\nnucleus_repulsion 0.2500000000000000000000001\n", file);
  CHECK(fclose(file) == 0 && repulsion_in("comma") == 0.25);
  setlocale(LC_ALL, "C");
}
#endif

int main(void) {
  enter_scratch();
  names_are_utf8();
  paths_may_be_long();
  bytes_are_not_translated();
  a_file_is_known_under_any_name();
  files_in_use_are_replaced();
  a_read_only_member_is_replaced_and_removed();
  names_that_differ_in_case_share_no_file();
  offsets_have_64_bits();
  failures_have_their_causes();
#ifdef _WIN32
  a_decimal_comma_changes_nothing();
  write_repulsion("back\\", 3);
  CHECK(repulsion_in(".\\BACK") == 3);
#endif
  return leave_scratch();
}
