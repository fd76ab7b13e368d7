/* Fails each allocation and each write in turn, and dies at each write in turn. The linker's
 * --wrap sends the library's calls here. Leaks show when this runs under AddressSanitizer.
 * For emulators, `test_faults N` fails only every Nth call on a file, and still dies at each. */
#include <errno.h>

#include "check.h"
#include "child.h"
#include "support/system.h"

typedef enum { NO_MEMORY, ONE_BAD_WRITE, FULL_DISK, DEATH } fault;

static fault kind;
static long countdown; /* the fault strikes when this reaches 0 */
static bool is_armed, has_struck;
static long stride = 1;
static int32_t compression;

static bool strikes(bool is_write) {
  if (!is_armed || is_write == (kind == NO_MEMORY)) return false;
  if (--countdown != 0 && !(has_struck && kind == FULL_DISK)) return false;
  errno = is_write ? ENOSPC : ENOMEM;
  return has_struck = true;
}

static int fail_write(void) {
  if (kind == DEATH) die();
  errno = ENOSPC;
  return -1;
}

#define WRAP(result, name, parameters, arguments, is_write, failure) \
  result __real_##name parameters;                                   \
  result __wrap_##name parameters {                                  \
    return strikes(is_write) ? (failure) : __real_##name arguments;  \
  }

WRAP(void*, malloc, (size_t size), (size), false, NULL)
WRAP(void*, calloc, (size_t count, size_t size), (count, size), false, NULL)
WRAP(void*, realloc, (void* old, size_t size), (old, size), false, NULL)

#if WRAPS_LIBC
/* Nothing here depends on the device, so the real call is saved. */
int __wrap_fsync(int fd) {
  (void)fd;
  return strikes(true) ? fail_write() : 0;
}

WRAP(int, ftruncate64, (int fd, int64_t size), (fd, size), true, fail_write())
WRAP(int, unlinkat, (int folder, const char* name, int flags), (folder, name, flags), true,
     fail_write())
WRAP(int, renameat, (int from, const char* old, int to, const char* name), (from, old, to, name),
     true, fail_write())
/* A failed write may have stored some sectors. */
WRAP(ssize_t, pwrite64, (int fd, const void* bytes, size_t size, int64_t at), (fd, bytes, size, at),
     true, (__real_pwrite64(fd, bytes, size / 1024 * 512, at), fail_write()))
WRAP(ssize_t, pwritev64, (int fd, const void* pieces, int count, int64_t at),
     (fd, pieces, count, at), true, fail_write())
#else
bool __wrap_trx_sync(int fd) {
  (void)fd;
  return !strikes(true) || fail_write() == 0;
}

WRAP(bool, trx_resize, (int fd, int64_t size), (fd, size), true, fail_write() == 0)
WRAP(bool, trx_unlink, (int folder, const char* name), (folder, name), true, fail_write() == 0)
WRAP(bool, trx_rename, (int folder, const char* old, const char* name), (folder, old, name), true,
     fail_write() == 0)
WRAP(bool, trx_replace_lazily, (int folder, const char* old, const char* name), (folder, old, name),
     true, fail_write() == 0)
WRAP(bool, trx_write_at, (int fd, const void* bytes, size_t size, int64_t at),
     (fd, bytes, size, at), true,
     (__real_trx_write_at(fd, bytes, size / 1024 * 512, at), fail_write() == 0))
#endif

enum { SAVED = 5, ADDED = 11000, TOTAL = SAVED + ADDED + 2, POINTS = 2000 };

static int32_t indices[TOTAL][4];
static double values[TOTAL];
static bitfield_t determinants[SAVED + 1][2];
static const double old_charges[] = {1, 8}, new_charges[] = {2, 9};

static void fill(trexio_t* f) {
  OK(trexio_set_compression(f, compression));
  OK(trexio_write_nucleus_num(f, 2));
  OK(trexio_write_nucleus_charge(f, old_charges));
  OK(trexio_write_mo_num(f, 10));
  OK(trexio_write_electron_up_num(f, 1));
  OK(trexio_write_electron_dn_num(f, 1));
  OK(trexio_write_mo_2e_int_eri(f, 0, SAVED, indices[0], values));
  OK(trexio_write_determinant_list(f, 0, SAVED, determinants[0]));
  OK(trexio_write_csf_coefficient(f, 0, 1, values));
  OK(trexio_field_define(f, "nucleus.mass", TREXIO_KIND_DENSE, TREXIO_TYPE_FLOAT64, 1,
                         &(int64_t){2}));
  OK(trexio_field_write(f, "nucleus.mass", old_charges, 2, TREXIO_TYPE_FLOAT64));
}

/* What succeeds must be right. */
static bool work_on_compressed(trexio_t* f) {
  static double found[POINTS];
  if (trexio_set_compression(f, compression) || trexio_write_qmc_num(f, POINTS) ||
      trexio_write_qmc_psi(f, values) || trexio_read_qmc_psi(f, found))
    return false;
  CHECK(!memcmp(found, values, sizeof found));
  return true;
}

/* Goes on after a failure, as careless programs do. True if every call succeeded. */
static bool work(back_end_t back_end) {
  char text[8];
  int64_t size = 0, count = 1;
  int failures = 0;
  trexio_t* f = trexio_open("file", 'u', back_end, NULL);
  if (compression > 0) failures += !work_on_compressed(f);
  failures += !!trexio_write_nucleus_label(f, (const char*[]){"H", "O"}, 1);
  failures += !!trexio_write_nucleus_charge_32(f, (float[]){2, 9});
  failures += !!trexio_write_mo_2e_int_eri(f, SAVED, 1, indices[SAVED], values + SAVED);
  failures +=
      !!trexio_write_mo_2e_int_eri(f, SAVED + 1, ADDED, indices[SAVED + 1], values + SAVED + 1);
  failures += !!trexio_write_determinant_list(f, SAVED, 1, determinants[SAVED]);
  failures += !!trexio_flush(f);
  failures += !!trexio_delete_csf(f);
  failures += !!trexio_write_rdm_2e(f, 0, 1, indices[0], values);
  failures += !!trexio_write_mo_2e_int_eri(f, TOTAL - 1, 1, indices[TOTAL - 1], values + TOTAL - 1);
  failures += !!trexio_read_mo_2e_int_eri(f, 0, &count, (int32_t[4]){0}, &(double){0});
  failures += !!trexio_read_nucleus_label_low(f, text, 1);
  failures += !!trexio_field_list(f, NULL, &size);
  return trexio_close(f) == TREXIO_SUCCESS && failures == 0;
}

static void verify(back_end_t back_end, bool is_complete) {
  static int32_t found_indices[TOTAL + 1][4];
  static double found[TOTAL + 1];
  bitfield_t list[SAVED + 2][2];
  int64_t count = TOTAL + 1, listed = SAVED + 2, counted;
  trexio_t* f = must_open("file", 'r', back_end);
  OK(trexio_field_read(f, "nucleus.mass", found, 2, TREXIO_TYPE_FLOAT64));
  SAME(found, double, 1, 8);
  OK(trexio_read_nucleus_charge(f, found));
  CHECK(!memcmp(found, new_charges, sizeof new_charges) ||
        (!is_complete && !memcmp(found, old_charges, sizeof old_charges)));
  GIVES(END, trexio_read_mo_2e_int_eri(f, 0, &count, found_indices[0], found));
  CHECK(!memcmp(found, values, (size_t)count * sizeof *values) &&
        !memcmp(found_indices, indices, (size_t)count * sizeof *indices));
  GIVES(END, trexio_read_determinant_list(f, 0, &listed, list[0]));
  OK(trexio_read_determinant_num_64(f, &counted));
  CHECK(count >= SAVED && listed >= SAVED && counted == listed &&
        !memcmp(list, determinants, (size_t)listed * sizeof *list));
  CHECK(!is_complete || (count == TOTAL && listed == SAVED + 1 && !trexio_has_nucleus_label(f) &&
                         !trexio_has_rdm_2e(f) && trexio_has_csf(f)));

  trexio_t* writer = must_open("file", 'w', back_end);
  OK(trexio_write_mo_2e_int_eri(writer, count, 1, indices[3], values + 3));
  OK(trexio_close(writer));
  OK(trexio_read_mo_2e_int_eri(f, count, &(int64_t){1}, found_indices[0], found));
  CHECK(found[0] == values[3]);
  OK(trexio_close(f));
}

static bool create(back_end_t back_end) {
  return trexio_close(trexio_open("file", 'w', back_end, NULL)) == TREXIO_SUCCESS;
}

static bool armed(bool (*job)(back_end_t), back_end_t back_end, long moment) {
  countdown = moment;
  has_struck = false;
  is_armed = true;
  const bool is_complete = job(back_end);
  is_armed = false;
  return is_complete;
}

/* The option is the level of compression, or this. */
#define ONLY_CREATE (-1)

static int work_until_death(child_arguments given) {
  kind = DEATH;
  compression = (int32_t)given.option;
  return !armed(given.option == ONLY_CREATE ? create : work, (back_end_t)given.back_end,
                given.number);
}

static bool with_fault(bool (*job)(back_end_t), back_end_t back_end, long moment) {
  if (kind != DEATH) return armed(job, back_end, moment);
  const int status =
      run_child(work_until_death,
                (child_arguments){back_end, moment, job == work ? compression : ONLY_CREATE});
  CHECK(status == 0 || status == KILLED);
  has_struck = status == KILLED;
  return !has_struck;
}

static int open_files(void) {
  trx_status status;
  int count = 0;
  for (int fd = 0; fd < 256; fd++)
    count += trx_examine_open(fd, &status) && (status.is_regular || status.is_folder);
  return count;
}

static void try_every_moment(back_end_t back_end) {
  const int files_before = open_files();
  const long step = kind == DEATH || back_end == TREXIO_MEMORY ? 1 : stride;
  long moment = 0, reported = 0;
  do {
    trexio_t* f = must_open("file", 'w', back_end);
    fill(f);
    if (back_end != TREXIO_MEMORY) OK(trexio_close(f));
    const bool is_complete = with_fault(work, back_end, moment += step);
    CHECK(is_complete || has_struck);
    reported += !is_complete;
    verify(back_end, is_complete);
    if (back_end == TREXIO_MEMORY) OK(trexio_close(f));
    OK(trexio_remove_directory_recursive("file"));
    CHECK(open_files() == files_before);
  } while (has_struck);
  printf("back end %d, fault %d: %ld moments, %ld reported\n", (int)back_end, (int)kind,
         moment / step - 1, reported);
  fflush(stdout);
  CHECK(reported >= 10);
}

/* A file whose creation failed must not be in the way of the next attempt. */
static void try_creating(back_end_t back_end) {
  long moment = 0;
  do {
    with_fault(create, back_end, moment += kind == NO_MEMORY ? stride : 1);
    CHECK(create(back_end));
    OK(trexio_remove_directory_recursive("file"));
  } while (has_struck);
}

int main(int count, char** words) {
  for (int i = 0; i < TOTAL; i++) {
    indices[i][i % 4] = i % 10;
    values[i] = 1.0 / (i + 1);
    if (i <= SAVED) determinants[i][0] = determinants[i][1] = 1 << i;
  }
  play_role_if_child(count, words);
  if (count > 1) stride = atol(words[1]);
  enter_scratch();
  for (back_end_t back_end = 0; back_end <= TREXIO_MEMORY; back_end++) {
    const fault last = back_end == TREXIO_MEMORY ? NO_MEMORY : DEATH;
    for (kind = NO_MEMORY; trexio_has_back_end(back_end) && kind <= last; kind++) {
      try_every_moment(back_end);
      try_creating(back_end);
    }
  }
  for (kind = NO_MEMORY; trexio_has_back_end(TREXIO_HDF5) && kind <= DEATH; kind++) {
    compression = kind == NO_MEMORY ? 2 : 1; /* the higher levels take more memory */
    try_every_moment(TREXIO_HDF5);
  }
  return leave_scratch();
}
