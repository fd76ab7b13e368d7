/* What a file should hold, as a few numbers from which all its values follow. */
#ifndef MODEL_H
#define MODEL_H

#include "trexio.h"

enum { MODEL_ARRAYS = 2, MODEL_STREAMS = 4 };

/* A length of 0 stands for an absent field. The values depend on the version. */
typedef struct {
  int64_t length, version;
} model_field;

typedef struct {
  int64_t dimensions[MODEL_ARRAYS];
  model_field arrays[MODEL_ARRAYS], streams[MODEL_STREAMS];
  int64_t description; /* its version */
} model;

extern const char *const dimension_names[], *const array_names[], *const stream_names[];

/* Writes the dimensions that the streams need, unless they are there. */
trexio_exit_code prepare_streams(trexio_t* f);

trexio_exit_code write_array(trexio_t* f, int array, model_field field);
trexio_exit_code write_description(trexio_t* f, int64_t version);
trexio_exit_code append_records(trexio_t* f, int stream, model_field field, int64_t count,
                                int32_t base);

/* The state of an open file. Every value must be the one that follows from it. */
model read_model(trexio_t* f);

#endif
