/* The functions that take no open file. */
#include <math.h>
#include <sys/stat.h>

#include "check.h"

/* The sign of sorting, by sorting. */
static trexio_exit_code bubble_phase(int32_t* list, int count) {
  bool is_odd = false;
  for (int pass = 0; pass < count; pass++) {
    for (int i = 1; i < count; i++) {
      const int32_t before = list[i - 1];
      if (before < list[i]) continue;
      list[i - 1] = list[i];
      list[i] = before;
      is_odd = !is_odd;
    }
  }
  return is_odd ? TREXIO_PHASE_CHANGE : TREXIO_SUCCESS;
}

static void phases(void) {
  srand(1);
  for (int trial = 0; trial < 500; trial++) {
    int32_t up[4], down[3], merged[7], found_up[4], found_down[3], ups, downs;
    bitfield_t words[4];
    const int first = rand() % 128, step = 2 * (rand() % 64) + 1, offset = rand() % 8;
    for (int i = 0; i < 4; i++) up[i] = (first + i * step) % 128;
    for (int i = 0; i < 3; i++) down[i] = (first + (i + offset) * step) % 128;
    for (int sorted = 0; sorted <= 1; sorted++) {
      for (int i = 0; i < 7; i++) merged[i] = i < 4 ? 2 * up[i] : 2 * down[i - 4] + 1;
      const trexio_exit_code phase = bubble_phase(merged, 7);
      CHECK(trexio_safe_phase_aabb_to_abab_list(up, 4, down, 3, 4, 3) == phase);
      if (sorted) CHECK(trexio_safe_phase_aabb_to_abab(2, words, 4) == phase);
      const trexio_exit_code up_phase = trexio_to_bitfield_list(up, 4, words, 2);
      const trexio_exit_code down_phase = trexio_to_bitfield_list(down, 3, words + 2, 2);
      CHECK(up_phase == bubble_phase(up, 4) && down_phase == bubble_phase(down, 3));
    }
    GIVES(INVALID_ARG_7,
          trexio_safe_to_orbital_list_up_dn(2, words, 4, found_up, 4, found_down, 2, &ups, &downs));
    OK(trexio_safe_to_orbital_list_up_dn(2, words, 4, found_up, 4, found_down, 3, &ups, &downs));
    CHECK(ups == 4 && downs == 3 && !memcmp(found_up, up, sizeof up) &&
          !memcmp(found_down, down, sizeof down));
  }
}

static void small_things(void) {
  char text[14];
  float position;
  trexio_string_of_error_f(TREXIO_END, sizeof text, text);
  CHECK(memcmp(text, "End of file   ", sizeof text) == 0);
  OK(trexio_convert_nao_radius_32(8, (float[]){1, 2}, &position));
  CHECK(fabsf(position - 3) < 1e-6f);
  CHECK(trexio_has_backend(TREXIO_TEXT) && !trexio_has_backend(TREXIO_AUTO) &&
        !trexio_has_backend(-1));
}

static void opening(void) {
  trexio_exit_code rc;
  CHECK(!trexio_open("", 'w', TREXIO_TEXT, &rc) && rc == TREXIO_INVALID_ARG_1);
  CHECK(!trexio_open("new", 'x', TREXIO_TEXT, &rc) && rc == TREXIO_INVALID_ARG_2);
  CHECK(!trexio_open("new", 'w', 9, &rc) && rc == TREXIO_INVALID_ARG_3);
  CHECK(!trexio_open("new", 'w', TREXIO_AUTO, &rc) && rc == TREXIO_INVALID_ARG_3);
  CHECK(!trexio_open("new", 'r', TREXIO_TEXT, &rc) && rc == TREXIO_OPEN_ERROR);
  GIVES(FAILURE, trexio_inquire("new"));
}

static void paths(void) {
  OK(trexio_close(must_open("kept", 'w', TREXIO_TEXT)));
  OK(trexio_cp("kept", "copy"));
  OK(trexio_inquire("copy"));
  GIVES(FILE_ERROR, trexio_cp("kept", "copy"));
  GIVES(FILE_ERROR, trexio_copy_file("copy/metadata.txt", "copy/../copy/metadata.txt"));
  OK(trexio_copy_directory_recursive("copy", "copy/inside"));
  OK(trexio_inquire("copy/inside"));
#ifndef _WIN32 /* where making a link takes a privilege */
  CHECK(symlink("../kept", "copy/link") == 0 && symlink("kept", "link") == 0);
#endif
  OK(trexio_remove_directory_recursive("copy"));
  OK(trexio_remove_directory_recursive("link/"));
  GIVES(FAILURE, trexio_inquire("copy"));
  OK(trexio_inquire("kept"));
  OK(trexio_remove_file("kept/metadata.txt"));
  GIVES(FILE_ERROR, trexio_inquire("kept"));
}

int main(void) {
  enter_scratch();
  phases();
  small_things();
  opening();
  paths();
  return leave_scratch();
}
