#include "chunks.h"

#include <stdlib.h>
#include <string.h>

#include "loan.h"
#include "support/loops.h"
#include "support/workers.h"

/* Chunks go in batches, since HDF5 is not called while the threads work. */
#define CHUNKS_PER_THREAD 8
#define LARGEST_BATCH (32 * TRX_MIB)
#define LEAST_BYTES_PER_THREAD (512 * TRX_KIB)

/* Plain chunks take no memory while they wait, and a few threads use up its bandwidth. */
#define PLAIN_BATCH 256
#define LEAST_PLAIN_BYTES_PER_THREAD TRX_MIB
#define MOST_PLAIN_THREADS 4
#define LONGEST_SPAN (4 * TRX_MIB)
#define WIDEST_GAP (64 * TRX_KIB) /* HDF5 puts its index between chunks */
#define STRETCHES_PER_THREAD 4    /* so that one that is held up does less */

typedef struct {
  int64_t start, count;
  trx_buffer packed;
  trx_plain_chunk plain;
} slot;

typedef struct {
  trx_codec codec;
  trx_buffer narrow;
  trx_buffer rest; /* of a plain chunk, past what is wanted */
  trx_gathered gathered;
  trx_span span;
} workplace;

typedef struct {
  trx_h5_file* file;
  const trx_pipeline* pipeline;
  trx_run run;
  const char* source; /* the caller's memory, when writing */
  char* target;       /* and when reading */
  int64_t next;       /* the first element that has been in no batch */
  int threads, capacity, filled;
  int stretch; /* chunks in one task */
  slot* slots;
  workplace* workplaces;
} batch;

static void plan_packed(batch* work) {
  const trx_pipeline* pipeline = work->pipeline;
  const int64_t most_chunks =
      LARGEST_BATCH / TRX_MAX((int64_t)pipeline->recipe.size, TRX_PACKED_CHUNK);
  const int64_t shares = work->run.count * pipeline->element_size / LEAST_BYTES_PER_THREAD;
  const int threads = shares < 2 ? 1 : trx_thread_count();
  if (threads == 1) return;
  work->threads = (int)TRX_MIN(threads, TRX_MIN(shares, most_chunks / 2));
  work->capacity = (int)TRX_MIN(work->threads * CHUNKS_PER_THREAD, most_chunks);
}

static int size_in_memory(const batch* work) {
  return work->run.are_widened ? (int)sizeof(int32_t) : work->pipeline->element_size;
}

/* The journal takes one writer, and a caller's source is read on the caller's thread. */
static void plan_plain(batch* work) {
  const int64_t shares = work->run.count * size_in_memory(work) / LEAST_PLAIN_BYTES_PER_THREAD;
  work->capacity = (int)TRX_MIN(work->run.count / work->pipeline->chunk + 1, PLAIN_BATCH);
  if (shares < 2 || work->source || work->file->place->source.read_at) return;
  const int threads = trx_thread_count();
  work->threads = (int)TRX_MIN(TRX_MIN(shares, MOST_PLAIN_THREADS), threads);
  work->stretch = TRX_MAX(work->capacity / (work->threads * STRETCHES_PER_THREAD), 1);
}

static trx_rc open_batch(batch* work) {
  work->next = work->run.start;
  work->threads = work->capacity = work->stretch = 1;
  if (trx_is_plain(work->pipeline)) plan_plain(work);
  else plan_packed(work);
  work->slots = calloc((size_t)work->capacity, sizeof *work->slots);
  work->workplaces = calloc((size_t)work->threads, sizeof *work->workplaces);
  return work->slots && work->workplaces ? TREXIO_SUCCESS : trx_no_memory();
}

static void close_batch(batch* work) {
  for (int i = 0; work->slots && i < work->capacity; i++) trx_release(&work->slots[i].packed);
  for (int i = 0; work->workplaces && i < work->threads; i++) {
    trx_release_codec(&work->workplaces[i].codec);
    trx_release(&work->workplaces[i].narrow);
    trx_release(&work->workplaces[i].rest);
    trx_release(&work->workplaces[i].span.bytes);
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
  return (chunk->start - work->run.start) * size_in_memory(work);
}

static trx_rc encode_chunk(const batch* work, slot* chunk, workplace* own) {
  const int element_size = work->pipeline->element_size;
  const size_t size = (size_t)(chunk->count * element_size);
  const void* elements = work->source + place_in_memory(work, chunk);
  if (work->run.are_widened) {
    TRY(trx_reserve(&own->narrow, size));
    trx_narrow_indices(own->narrow.data, elements, chunk->count, element_size);
    elements = own->narrow.data;
  }
  if (!trx_is_plain(work->pipeline))
    return trx_encode(&own->codec, &work->pipeline->recipe, elements, size, &chunk->packed);
  trx_journal* journal = &work->file->device.journal;
  trx_fill_plain_chunk(journal, &own->gathered, &chunk->plain, 0, elements, size);
  if (work->run.are_widened || chunk == &work->slots[work->filled - 1])
    trx_write_gathered(journal, &own->gathered);
  return TREXIO_SUCCESS;
}

/* Zeros have the checksum zero, so a hole in the file fails only at its edges. A salvage must not
 * take the middle of one for records. */
static bool may_be_a_hole(const batch* work, const slot* chunk) {
  const trx_field* damaged = work->file->place->overlooked ? work->file->last_damaged : NULL;
  return damaged && work->pipeline->is_column && chunk->plain.sum.of_words == 0 &&
         strncmp(work->pipeline->name, damaged->key, strlen(damaged->key)) == 0;
}

/* Each read from a caller's source may be a request to a server, so neighbours come in one. */
static trx_rc read_with_neighbours(const batch* work, const slot* chunk, trx_span* span) {
  const size_t size = chunk->plain.sum.size + TRX_CHECKSUM_BYTES;
  const int64_t start = chunk->plain.address;
  int64_t end = start + (int64_t)size;
  if (trx_span_has(span, start, size)) return TREXIO_SUCCESS;
  for (chunk++; chunk < work->slots + work->filled && end - start < LONGEST_SPAN; chunk++) {
    if (chunk->plain.address < end || chunk->plain.address > end + WIDEST_GAP) break;
    end = chunk->plain.address + (int64_t)size;
  }
  return trx_read_span(&work->file->device.journal, span, start, end);
}

static trx_rc unpack(const batch* work, slot* chunk, workplace* own, void* bytes, size_t size) {
  const trx_recipe* recipe = &work->pipeline->recipe;
  if (!trx_is_plain(work->pipeline))
    return trx_decode(&own->codec, recipe, &chunk->packed, bytes, size);
  if (work->file->place->source.read_at) TRY(read_with_neighbours(work, chunk, &own->span));
  const bool keeps_rest = work->run.last_chunk && size < recipe->size;
  if (!keeps_rest) TRY(trx_reserve(&own->rest, recipe->size - size + TRX_CHECKSUM_BYTES));
  /* The memory that is filled next is fetched meanwhile. */
  char* next = work->target + place_in_memory(work, chunk) + (work->run.are_widened ? 0 : size);
  chunk->plain.sum.ahead = (size_t)((uintptr_t)next - (uintptr_t)bytes);
  TRY(trx_read_plain_chunk(&work->file->device.journal, &own->span, &chunk->plain, bytes, size,
                           keeps_rest ? work->run.last_chunk + size : own->rest.data));
  if (!may_be_a_hole(work, chunk)) return TREXIO_SUCCESS;
  return trx_fail(TREXIO_FILE_ERROR, "damaged: a chunk holds nothing but zeros");
}

static trx_rc decode_chunk(const batch* work, slot* chunk, workplace* own) {
  const int element_size = work->pipeline->element_size;
  const size_t size = (size_t)(chunk->count * element_size);
  void* elements = work->target + place_in_memory(work, chunk);
  if (!work->run.are_widened) return unpack(work, chunk, own, elements, size);
  TRY(trx_reserve(&own->narrow, size));
  TRY(unpack(work, chunk, own, own->narrow.data, size));
  trx_widen_indices(elements, own->narrow.data, chunk->count, element_size);
  return TREXIO_SUCCESS;
}

/* A thread takes some chunks in a row. */
static trx_rc run_stretch(void* context, int64_t stretch, int worker) {
  const batch* work = context;
  const int64_t end = TRX_MIN((stretch + 1) * work->stretch, work->filled);
  for (int64_t i = stretch * work->stretch; i < end; i++)
    TRY((work->source ? encode_chunk : decode_chunk)(work, &work->slots[i],
                                                     &work->workplaces[worker]));
  return TREXIO_SUCCESS;
}

static trx_rc run_batch(batch* work) {
  const int stretches = (work->filled + work->stretch - 1) / work->stretch;
  trx_h5_pause();
  const trx_rc rc = trx_run_tasks(stretches, work->threads, run_stretch, work);
  trx_h5_resume();
  if (work->file->device.is_open) return trx_locate(rc, work->pipeline->name);
  return trx_fail(TREXIO_FILE_ERROR, "HDF5 was shut down in the middle of a call");
}

static trx_rc fetch_chunk(const batch* work, slot* chunk) {
  const trx_pipeline* pipeline = work->pipeline;
  const size_t size = trx_stored_chunk_size(pipeline, chunk->start);
  if (trx_is_plain(pipeline)) {
    if (size != pipeline->recipe.size + TRX_CHECKSUM_BYTES) return TREXIO_HAS_NOT;
    return trx_locate_plain_chunk(work->file, pipeline, chunk->start, &chunk->plain);
  }
  if (size == 0 || size > 2 * pipeline->recipe.size) return TREXIO_HAS_NOT;
  chunk->packed.size = 0;
  TRY(trx_reserve(&chunk->packed, size));
  chunk->packed.size = size;
  return trx_fetch_chunk(pipeline, chunk->start, chunk->packed.data, size);
}

static trx_rc write_packed_batch(batch* work) {
  TRY(run_batch(work));
  for (const slot* chunk = work->slots; chunk < work->slots + work->filled; chunk++)
    TRY(trx_store_chunk(work->file, work->pipeline, chunk->start, chunk->packed.data,
                        chunk->packed.size));
  return TREXIO_SUCCESS;
}

static trx_rc write_plain_batch(batch* work) {
  const int64_t size = (int64_t)work->pipeline->recipe.size + TRX_CHECKSUM_BYTES;
  for (slot* chunk = work->slots; chunk < work->slots + work->filled; chunk++)
    TRY(trx_allocate_plain_chunk(work->file, work->pipeline, chunk->start, &chunk->plain));
  const int64_t end = work->slots[work->filled - 1].plain.address + size;
  const int64_t start = TRX_MAX(work->slots[0].plain.address, work->file->device.journal.length);
  if (start < end) trx_journal_expect(&work->file->device.journal, start, end - start);
  TRY(run_batch(work));
  return trx_h5_check_health(work->file);
}

trx_rc trx_write_chunks(trx_h5_file* file, const trx_pipeline* pipeline, trx_run run,
                        const void* data) {
  batch work = {.file = file, .pipeline = pipeline, .run = run, .source = data};
  trx_rc rc;
  TRY_OR_CLEAN(open_batch(&work));
  while (take_next_chunks(&work))
    TRY_OR_CLEAN(trx_is_plain(pipeline) ? write_plain_batch(&work) : write_packed_batch(&work));
cleanup:
  close_batch(&work);
  return rc;
}

trx_rc trx_read_chunks(trx_h5_file* file, const trx_pipeline* pipeline, trx_run run, void* data) {
  batch work = {.file = file, .pipeline = pipeline, .run = run, .target = data};
  trx_rc rc;
  TRY_OR_CLEAN(open_batch(&work));
  while (take_next_chunks(&work)) {
    for (int i = 0; i < work.filled; i++) TRY_OR_CLEAN(fetch_chunk(&work, &work.slots[i]));
    TRY_OR_CLEAN(run_batch(&work));
  }
cleanup:
  close_batch(&work);
  return rc;
}
