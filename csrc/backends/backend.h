/* A back end stores bytes. It applies no rule of the format and knows no field by name. */
#ifndef TRX_BACKEND_H
#define TRX_BACKEND_H

#include <string.h>

#include "format/field.h"
#include "support/buffer.h"

/* The records of a stream: in memory, `indices` int32_t and `values` words each. */
typedef struct {
  const trx_field* field;
  int32_t indices;
  int32_t values;
  int64_t index_limit; /* indices stay below this; set for appends and narrow reads */
  int64_t counted;     /* the size that another field claims, or -1 */
} trx_layout;

/* The memory that the indices and the values of some records take. */
static inline size_t trx_indices_size(const trx_layout* layout, int64_t count) {
  return (size_t)(count * layout->indices) * sizeof(int32_t);
}

static inline size_t trx_values_size(const trx_layout* layout, int64_t count) {
  return (size_t)(count * layout->values) * TRX_WORD;
}

/* The bytes that an index takes on disk. The thresholds are part of the format. */
static inline int trx_index_bytes(const trx_layout* layout) {
  return layout->index_limit < 255 ? 1 : layout->index_limit < 65535 ? 2 : 4;
}

typedef trx_rc trx_field_visitor(void* context, const trx_field* field);

/* The bytes of a file that is not on the disk: in memory, or behind a callback. Else all zeros. */
typedef struct {
  int64_t size;
  const char* bytes;
  trexio_read_at read_at;
  void* context;
} trx_source;

/* Where a file is, and on what terms it is open. The store owns it, and it outlives the state. */
typedef struct {
  int fd; /* of the file or the folder; -1 if it is not on the disk */
  trx_source source;
  char* name; /* the real path when it was opened, or the label of a file in memory */
  bool is_writable;
  bool waits;           /* each step of a commit is on the device before the next begins */
  bool wants_checksums; /* if it is created */
  bool is_new;          /* opening found nothing there */
  bool was_interrupted; /* opening found what a killed writer left */
  bool is_in_doubt;     /* a commit failed too late to be tried again, and may have taken effect */
  trx_buffer* overlooked; /* only if it is open for salvage: the messages of trx_overlook */
} trx_place;

/* In a salvage, notes the message of a failure and gives success. Otherwise it gives rc. */
static inline trx_rc trx_overlook(const trx_place* place, trx_rc rc) {
  if (!place->overlooked || rc == TREXIO_SUCCESS || rc == TREXIO_ALLOCATION_FAILED) return rc;
  return trx_pack(place->overlooked, trexio_last_error(), strlen(trexio_last_error()));
}

static inline bool trx_has_source(const trx_place* place) {
  return place->source.bytes || place->source.read_at;
}

static inline trx_rc trx_earlier_write_failed(const trx_place* place, int number) {
  return trx_fail_errno(TREXIO_FILE_ERROR, number, "a write failed, so the file %s",
                        place->is_in_doubt
                            ? "is either as it was last saved or as it was being saved"
                            : "stays as it was last saved");
}

typedef struct {
  /* Takes the lock. A writer finishes or drops an interrupted commit; a reader reads around it. */
  trx_rc (*open)(trx_place* place, void** state);
  /* Saves all changes in one step: a kill at any moment leaves either all of them or none. No other
   * operation changes what a later open finds. */
  trx_rc (*commit)(void* state);
  /* Waits until the device has all that is committed, by whichever process. */
  trx_rc (*sync)(void* state);
  /* Lets go of what another library holds for the file, until the next operation. May be NULL. */
  trx_rc (*rest)(void* state);
  /* Drops the changes since the last commit. In a forked child the file is not touched. */
  trx_rc (*close)(void* state);

  /* Visits each stored field that the format does not know. May be NULL. */
  trx_rc (*discover)(void* state, trx_field_visitor* visit, void* context);
  /* Packs the names of what is stored, but is no field. May be NULL. */
  trx_rc (*list_foreign)(void* state, trx_buffer* paths);
  /* TREXIO_HAS_NOT if the field is absent. A stream has no shape. */
  trx_rc (*stat)(void* state, const trx_field* field, trx_shape* shape);
  trx_rc (*remove)(void* state, const trx_field* field);

  /* The caller has the count from stat. Numbers are words of the field's type; strings are packed.
   */
  trx_rc (*read_numbers)(void* state, const trx_field* field, int64_t count, void* values);
  trx_rc (*read_strings)(void* state, const trx_field* field, int64_t count, trx_buffer* packed);
  /* Creates or replaces. */
  trx_rc (*write)(void* state, const trx_field* field, const trx_shape* shape, const void* data,
                  size_t size);

  /* Comes before any other call on a stored stream. */
  trx_rc (*count_records)(void* state, const trx_layout* layout, int64_t* count);
  /* The caller keeps the range within the stream. */
  trx_rc (*read_records)(void* state, const trx_layout* layout, int64_t offset, int64_t count,
                         int32_t* indices, void* values);
  /* Creates the stream if needed. A failure appends nothing. */
  trx_rc (*append_records)(void* state, const trx_layout* layout, int64_t count,
                           const int32_t* indices, const void* values);

  /* The same two for a copy, which need not widen the indices of a sparse stream: in memory they
   * take trx_index_bytes(), 1 or 2. TREXIO_HAS_NOT unless they are stored just so. May be NULL. */
  trx_rc (*read_narrow_records)(void* state, const trx_layout* layout, int64_t offset,
                                int64_t count, void* indices, void* values);
  trx_rc (*append_narrow_records)(void* state, const trx_layout* layout, int64_t count,
                                  const void* indices, const void* values);

  /* Whether checksums cover all of a stored field. May be NULL. */
  trx_rc (*is_protected)(void* state, const trx_field* field, bool* is_protected);

  /* Whether groups or streams whose names differ only in case would be one. May be NULL. */
  bool (*ignores_case)(void* state);

  /* Sets the deflate level of what is created from now on. May be NULL. */
  trx_rc (*compress)(void* state, int level);
} trx_backend;

extern const trx_backend trx_hdf5_backend, trx_text_backend, trx_memory_backend;

bool trx_hdf5_version(unsigned version[3]);

#endif
