/* A libFuzzer target for the text back end. An input is a folder: each file is a form feed, its
 * name on one line, and its bytes. Whatever can be read must read the same after a write. */
#include <fcntl.h>
#include <sys/stat.h>

#include "check.h"
#include "support/buffer.h"
#include "support/system.h"

#define ROOM 4096

static const char* const file_names[] = {"metadata.txt",
                                         "nucleus.txt",
                                         "mo.txt",
                                         "electron.txt",
                                         "pbc.txt",
                                         "determinant.txt",
                                         "determinant_list.txt",
                                         "rdm.txt",
                                         "rdm_2e.txt",
                                         "rdm_2e.txt.size",
                                         "csf_coefficient.txt",
                                         "csf_coefficient.txt.size",
                                         "own.txt",
                                         "own_data.txt",
                                         "own_data.txt.size"};

static void unpack(const char* data, const char* end) {
  while (data && (data = memchr(data, '\f', (size_t)(end - data)))) {
    const char* name = ++data;
    const char* stop = memchr(data, '\f', (size_t)(end - data));
    const char* body = memchr(data, '\n', (size_t)((stop ? stop : end) - data));
    for (size_t i = 0; body && i < COUNT(file_names); i++) {
      if (strlen(file_names[i]) != (size_t)(body - name) ||
          memcmp(name, file_names[i], (size_t)(body - name)))
        continue;
      FILE* file = fopen(file_names[i], "wb");
      fwrite(body + 1, 1, (size_t)((stop ? stop : end) - body - 1), file);
      fclose(file);
    }
  }
}

/* Adds the name and the bytes of a field to `seen`, if it can be read. */
static void read_field(trexio_t* f, const char* name, trx_buffer* seen) {
  static int64_t values[ROOM];
  static int32_t indices[ROOM];
  int64_t shape[TREXIO_MAX_RANK], count = 1, size = sizeof values;
  int32_t kind, type, rank;
  if (trexio_field_describe(f, name, &kind, &type, &rank)) return;
  if (kind == TREXIO_KIND_STRING) {
    if (trexio_field_read_strings(f, name, (char*)values, &size)) return;
  } else if (kind == TREXIO_KIND_SCALAR || kind == TREXIO_KIND_DENSE) {
    if (trexio_field_stored_shape(f, name, shape)) return;
    while (rank-- > 0) count *= shape[rank];
    if (count > ROOM || trexio_field_read(f, name, values, count, type)) return;
    size = 8 * count;
  } else {
    trexio_field_read_records(f, name, 1, &(int64_t){300}, indices, ROOM, values, ROOM);
    if (trexio_field_read_records(f, name, 0, &count, indices, ROOM, values, ROOM)) return;
    size = 8;
  }
  trx_pack(seen, name, strlen(name));
  trx_append(seen, values, (size_t)size);
}

static void read_all(const trx_buffer* names, trx_buffer* seen, trx_buffer* readable) {
  trexio_t* f = trexio_open(".", 'r', TREXIO_TEXT, NULL);
  for (size_t at = 0; at < names->size; at += strlen(names->data + at) + 1) {
    const size_t before = seen->size;
    read_field(f, names->data + at, seen);
    if (readable && seen->size > before)
      trx_pack(readable, names->data + at, strlen(names->data + at));
  }
  trexio_close(f);
}

static void list_fields(trx_buffer* names) {
  int64_t size = 0;
  trexio_t* f = trexio_open(".", 'r', TREXIO_TEXT, NULL);
  if (!trexio_field_list(f, NULL, &size) && !trx_reserve(names, (size_t)size) &&
      !trexio_field_list(f, names->data, &size))
    names->size = (size_t)size;
  trexio_close(f);
}

static void add_to_everything(void) {
  int64_t size;
  trexio_t* f = trexio_open(".", 'w', TREXIO_TEXT, NULL);
  trexio_write_nucleus_repulsion(f, 1);
  trexio_write_mo_type(f, "RHF", 3);
  trexio_write_metadata_description(f, "x", 1);
  if (!trexio_read_rdm_2e_size(f, &size))
    trexio_write_rdm_2e(f, size, 1, (int32_t[4]){0}, &(double){1});
  if (!trexio_read_csf_coefficient_size(f, &size))
    trexio_write_csf_coefficient(f, size, 1, &(double){1});
  trexio_close(f);
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  trx_buffer names = {0}, readable = {0}, before = {0}, after = {0};
  CHECK(mkdir("fuzzed", 0777) == 0 && chdir("fuzzed") == 0);
  unpack((const char*)data, (const char*)data + size);
  list_fields(&names);
  read_all(&names, &before, &readable);
  add_to_everything();
  read_all(&readable, &after, NULL);
  CHECK(chdir("..") == 0);
  OK(trexio_remove_directory_recursive("fuzzed"));
  if (before.size != after.size || (before.size && memcmp(before.data, after.data, before.size)))
    abort();
  trx_buffer* all[] = {&names, &readable, &before, &after};
  for (size_t i = 0; i < COUNT(all); i++) trx_release(all[i]);
  return 0;
}

#ifndef WITH_LIBFUZZER
static trexio_exit_code replay(void* folder, const char* name) {
  static uint8_t input[1 << 16];
  const int fd = trx_open_at(*(int*)folder, name, O_RDONLY);
  const int64_t size = trx_read_at(fd, input, sizeof input, 0);
  CHECK(size >= 0 && trx_close(fd));
  return LLVMFuzzerTestOneInput(input, (size_t)size);
}

/* Without the fuzzer, this replays a folder of inputs. */
int main(int argc, char** argv) {
  int folder = trx_open_at(AT_FDCWD, argv[argc - 1], O_RDONLY | O_DIRECTORY);
  enter_scratch();
  OK(trx_each_name(folder, replay, &folder));
  return leave_scratch();
}
#endif
