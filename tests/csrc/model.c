#include "model.h"

#include "check.h"

enum { SPARSE, DETERMINANTS, BUFFERED, PRIVATE };
enum { ORBITALS = 60 };
#define VERSION_STEP 1e7

const char* const dimension_names[] = {"qmc.num", "nucleus.num"};
const char* const array_names[] = {"qmc.psi", "nucleus.charge"};
const char* const stream_names[] = {"mo_2e_int.eri", "determinant.list", "csf.coefficient",
                                    "own.series"};

/* Values, or determinants of two words; and the indices of sparse records. */
typedef struct {
  void* words;
  int32_t* indices;
} records;

static records room_for(int64_t count) {
  const records room = {calloc((size_t)count, 16), calloc((size_t)count, 16)};
  CHECK(room.words && room.indices);
  return room;
}

static void release(records data) {
  free(data.words);
  free(data.indices);
}

/* The first record tells the version: a determinant by its down electron, a value by its size. */
static records make_records(int kind, int64_t version, int64_t start, int64_t count, int32_t base) {
  const records made = room_for(count);
  for (int64_t i = 0, n = start; i < count; i++, n++) {
    if (kind == DETERMINANTS) {
      ((int64_t*)made.words)[2 * i] = INT64_C(1) << n % ORBITALS;
      ((int64_t*)made.words)[2 * i + 1] = INT64_C(1) << (version + n / ORBITALS) % ORBITALS;
    } else {
      ((double*)made.words)[i] = (double)version * VERSION_STEP + (double)n;
    }
    for (int axis = 0; kind == SPARSE && axis < 4; axis++)
      made.indices[4 * i + axis] = (int32_t)((n + version * axis) % ORBITALS) + base;
  }
  return made;
}

trexio_exit_code prepare_streams(trexio_t* f) {
  trexio_exit_code rc = TREXIO_SUCCESS;
  if (!rc && trexio_has_mo_num(f)) rc = trexio_write_mo_num(f, ORBITALS);
  if (!rc && trexio_has_electron_up_num(f)) rc = trexio_write_electron_up_num(f, 1);
  if (!rc && trexio_has_electron_dn_num(f)) rc = trexio_write_electron_dn_num(f, 1);
  if (!rc && trexio_field_describe(f, stream_names[PRIVATE], NULL, NULL, NULL))
    rc = trexio_field_define(f, stream_names[PRIVATE], TREXIO_KIND_BUFFERED, TREXIO_TYPE_FLOAT64, 1,
                             &(int64_t){0});
  return rc;
}

trexio_exit_code write_array(trexio_t* f, int array, model_field field) {
  const records data = make_records(BUFFERED, field.version, 0, field.length, 0);
  const trexio_exit_code rc =
      trexio_field_write(f, array_names[array], data.words, field.length, TREXIO_TYPE_FLOAT64);
  release(data);
  return rc;
}

trexio_exit_code write_description(trexio_t* f, int64_t version) {
  char text[32];
  sprintf(text, "%d", (int)version);
  return trexio_write_metadata_description(f, text, sizeof text);
}

trexio_exit_code append_records(trexio_t* f, int stream, model_field field, int64_t count,
                                int32_t base) {
  const records data = make_records(stream, field.version, field.length, count, base);
  const trexio_exit_code rc = trexio_field_write_records(
      f, stream_names[stream], field.length, count, data.indices, 4 * count, data.words, 2 * count);
  release(data);
  return rc;
}

static bool has(trexio_t* f, const char* name) {
  const trexio_exit_code rc = trexio_field_has(f, name);
  CHECK(rc == TREXIO_SUCCESS || rc == TREXIO_HAS_NOT);
  return rc == TREXIO_SUCCESS;
}

static model_field recognise(int kind, records found, int64_t length) {
  const int64_t version = kind == DETERMINANTS ? __builtin_ctzll(((uint64_t*)found.words)[1])
                                               : (int64_t)(*(double*)found.words / VERSION_STEP);
  const records wanted = make_records(kind, version, 0, length, 0);
  CHECK(memcmp(found.words, wanted.words, (size_t)length * 16) == 0);
  CHECK(memcmp(found.indices, wanted.indices, (size_t)length * 16) == 0);
  release(found);
  release(wanted);
  return (model_field){length, version};
}

static model_field read_array(trexio_t* f, const char* name, int64_t length) {
  const records found = room_for(length);
  OK(trexio_field_read(f, name, found.words, length, TREXIO_TYPE_FLOAT64));
  return recognise(BUFFERED, found, length);
}

static model_field read_stream(trexio_t* f, int stream) {
  int64_t length;
  OK(trexio_field_size(f, stream_names[stream], &length));
  const records found = room_for(length);
  OK(trexio_field_read_records(f, stream_names[stream], 0, &length, found.indices, 4 * length,
                               found.words, 2 * length));
  return recognise(stream, found, length);
}

model read_model(trexio_t* f) {
  model state = {0};
  char text[32];
  int64_t counted = 0;
  for (int i = 0; i < MODEL_ARRAYS; i++) {
    if (has(f, dimension_names[i]))
      OK(trexio_field_read(f, dimension_names[i], &state.dimensions[i], 1, TREXIO_TYPE_INT64));
    if (has(f, array_names[i]))
      state.arrays[i] = read_array(f, array_names[i], state.dimensions[i]);
  }
  for (int i = 0; i < MODEL_STREAMS; i++) {
    if (has(f, stream_names[i])) state.streams[i] = read_stream(f, i);
  }
  if (has(f, "determinant.num")) OK(trexio_read_determinant_num_64(f, &counted));
  CHECK(counted == state.streams[DETERMINANTS].length);
  if (has(f, "metadata.description")) {
    OK(trexio_read_metadata_description(f, text, sizeof text));
    state.description = atoi(text);
  }
  return state;
}
