#include "chunks.h"

#include <stdlib.h>

#include "loan.h"
#include "support/loops.h"
#include "support/workers.h"

/* Chunks go in batches, since HDF5 is not called while the threads work. */
#define CHUNKS_PER_THREAD 8
#define LARGEST_BATCH (32 * TRX_MIB)
#define LEAST_BYTES_PER_THREAD (512 * TRX_KIB)

typedef struct {
  int64_t start, count;
  trx_buffer packed;
} slot;

typedef struct {
  trx_codec codec;
  trx_buffer narrow;
} workplace;

typedef struct {
  const trx_pipeline* pipeline;
  trx_run run;
  const char* source; /* the caller's memory, when writing */
  char* target;       /* and when reading */
  int64_t next;       /* the first element that has been in no batch */
  int threads, capacity, filled;
  slot* slots;
  workplace* workplaces;
} batch;

static trx_rc open_batch(batch* work, const trx_pipeline* pipeline, trx_run run) {
  const int64_t most_chunks =
      LARGEST_BATCH / TRX_MAX((int64_t)pipeline->recipe.size, TRX_PACKED_CHUNK);
  const int64_t shares = run.count * pipeline->element_size / LEAST_BYTES_PER_THREAD;
  const int threads = shares < 2 ? 1 : trx_thread_count();
  *work = (batch){.pipeline = pipeline, .run = run, .next = run.start, .threads = 1, .capacity = 1};
  if (threads > 1) {
    work->threads = (int)TRX_MIN(threads, TRX_MIN(shares, most_chunks / 2));
    work->capacity = (int)TRX_MIN(work->threads * CHUNKS_PER_THREAD, most_chunks);
  }
  work->slots = calloc((size_t)work->capacity, sizeof *work->slots);
  work->workplaces = calloc((size_t)work->threads, sizeof *work->workplaces);
  return work->slots && work->workplaces ? TREXIO_SUCCESS : trx_no_memory();
}

static void close_batch(batch* work) {
  for (int i = 0; work->slots && i < work->capacity; i++) trx_release(&work->slots[i].packed);
  for (int i = 0; work->workplaces && i < work->threads; i++) {
    trx_release_codec(&work->workplaces[i].codec);
    trx_release(&work->workplaces[i].narrow);
  }
  free(work->slots);
  free(work->workplaces);
}

/* False when no chunks are left. */
static bool take_next_chunks(batch* work) {
  const int64_t end = work->run.start + work->run.count, row = work->pipeline->row;
  for (work->filled = 0; work->filled < work->capacity && work->next < end; work->filled++) {
    slot* chunk = &work->slots[work->filled];
    const int64_t left = TRX_MIN(end - work->next, row - work->next % row);
    chunk->start = work->next;
    chunk->count = TRX_MIN(left, work->pipeline->chunk);
    work->next += chunk->count;
  }
  return work->filled > 0;
}

static int64_t place_in_memory(const batch* work, const slot* chunk) {
  const int size = work->run.are_widened ? (int)sizeof(int32_t) : work->pipeline->element_size;
  return (chunk->start - work->run.start) * size;
}

static trx_rc encode_chunk(void* context, int64_t index, int worker) {
  const batch* work = context;
  slot* chunk = &work->slots[index];
  workplace* own = &work->workplaces[worker];
  const int element_size = work->pipeline->element_size;
  const size_t size = (size_t)(chunk->count * element_size);
  const void* elements = work->source + place_in_memory(work, chunk);
  if (work->run.are_widened) {
    TRY(trx_reserve(&own->narrow, size));
    trx_narrow_indices(own->narrow.data, elements, chunk->count, element_size);
    elements = own->narrow.data;
  }
  return trx_encode(&own->codec, &work->pipeline->recipe, elements, size, &chunk->packed);
}

static trx_rc decode_chunk(void* context, int64_t index, int worker) {
  const batch* work = context;
  const slot* chunk = &work->slots[index];
  workplace* own = &work->workplaces[worker];
  const trx_recipe* recipe = &work->pipeline->recipe;
  const int element_size = work->pipeline->element_size;
  const size_t size = (size_t)(chunk->count * element_size);
  void* elements = work->target + place_in_memory(work, chunk);
  if (!work->run.are_widened)
    return trx_decode(&own->codec, recipe, &chunk->packed, elements, size);
  TRY(trx_reserve(&own->narrow, size));
  TRY(trx_decode(&own->codec, recipe, &chunk->packed, own->narrow.data, size));
  trx_widen_indices(elements, own->narrow.data, chunk->count, element_size);
  return TREXIO_SUCCESS;
}

static trx_rc run_batch(trx_h5_file* file, batch* work, trx_task* task) {
  trx_h5_pause();
  const trx_rc rc = trx_run_tasks(work->filled, work->threads, task, work);
  trx_h5_resume();
  if (file->device.is_open) return trx_locate(rc, work->pipeline->name);
  return trx_fail(TREXIO_FILE_ERROR, "HDF5 was shut down in the middle of a call");
}

#if H5_VERSION_GE(1, 10, 3)
static void find_corner(const trx_shape* shape, int64_t element, hsize_t corner[TREXIO_MAX_RANK]) {
  for (int axis = shape->rank - 1; axis > 0; axis--) {
    corner[axis] = (hsize_t)(element % shape->extents[axis]);
    element /= shape->extents[axis];
  }
  corner[0] = (hsize_t)element;
}

static trx_rc store_chunk(trx_h5_file* file, const trx_pipeline* pipeline, const slot* chunk) {
  hsize_t corner[TREXIO_MAX_RANK];
  find_corner(&pipeline->shape, chunk->start, corner);
  if (H5Dwrite_chunk(pipeline->dataset, H5P_DEFAULT, 0, corner, chunk->packed.size,
                     chunk->packed.data) < 0)
    return trx_h5_cannot_write(file, pipeline->name);
  return trx_h5_check_health(file);
}

static trx_rc fetch_chunk(const trx_pipeline* pipeline, slot* chunk) {
  hsize_t corner[TREXIO_MAX_RANK], size = 0;
  uint32_t skipped_filters = 0;
  trx_buffer* packed = &chunk->packed;
  find_corner(&pipeline->shape, chunk->start, corner);
  /* For an absent chunk, some releases fail and others give 0. */
  if (H5Dget_chunk_storage_size(pipeline->dataset, corner, &size) < 0 || size == 0 ||
      size > 2 * pipeline->recipe.size)
    return TREXIO_HAS_NOT;
  packed->size = 0;
  TRY(trx_reserve(packed, (size_t)size));
  packed->size = (size_t)size;
#if H5_VERSION_GE(2, 0, 0)
  const herr_t status = H5Dread_chunk2(pipeline->dataset, H5P_DEFAULT, corner, &skipped_filters,
                                       packed->data, &packed->size);
#else
  const herr_t status =
      H5Dread_chunk(pipeline->dataset, H5P_DEFAULT, corner, &skipped_filters, packed->data);
#endif
  if (status < 0) return trx_h5_cannot_read(pipeline->name);
  return skipped_filters == 0 && packed->size == size ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
}
#else
/* These releases have no such calls, and trx_find_pipeline leaves every dataset to them. */
#define store_chunk(file, pipeline, chunk) TREXIO_FAILURE
#define fetch_chunk(pipeline, chunk) TREXIO_HAS_NOT
#endif

trx_rc trx_write_chunks(trx_h5_file* file, const trx_pipeline* pipeline, trx_run run,
                        const void* data) {
  batch work;
  trx_rc rc;
  TRY_OR_CLEAN(open_batch(&work, pipeline, run));
  work.source = data;
  while (take_next_chunks(&work)) {
    TRY_OR_CLEAN(run_batch(file, &work, encode_chunk));
    for (int i = 0; i < work.filled; i++) TRY_OR_CLEAN(store_chunk(file, pipeline, &work.slots[i]));
  }
cleanup:
  close_batch(&work);
  return rc;
}

trx_rc trx_read_chunks(trx_h5_file* file, const trx_pipeline* pipeline, trx_run run, void* data) {
  batch work;
  trx_rc rc;
  TRY_OR_CLEAN(open_batch(&work, pipeline, run));
  work.target = data;
  while (take_next_chunks(&work)) {
    for (int i = 0; i < work.filled; i++) TRY_OR_CLEAN(fetch_chunk(pipeline, &work.slots[i]));
    TRY_OR_CLEAN(run_batch(file, &work, decode_chunk));
  }
cleanup:
  close_batch(&work);
  return rc;
}
