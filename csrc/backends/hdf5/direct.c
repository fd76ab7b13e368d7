#include "direct.h"

#include <errno.h>

#include "loan.h"
#include "support/loops.h"
#include "support/workers.h"

#define SMALLEST_TRANSFER (64 * TRX_KIB)

/* Indices change width in blocks that stay in the processor's cache. */
#define BLOCK_BYTES (256 * TRX_KIB)

/* A thread must earn its start, and a few use up the bandwidth of the memory. */
#define BYTES_FOR_A_THREAD (2 * TRX_MIB)
#define MOST_READERS 4
#define PARTS_FOR_A_THREAD 8 /* so that one that is held up does less */

typedef struct {
  trx_h5_file* file;
  const trx_transfer* transfer;
  trx_survey survey;
  int width; /* of a stored element */
  char* data;
  int parts;
} job;

static job job_for(trx_h5_file* file, const trx_transfer* transfer, const void* data) {
  const int width =
      transfer->narrow_bytes ? transfer->narrow_bytes : (int)H5Tget_size(transfer->type);
  return (job){file, transfer, {.array = data, .size = transfer->count * width}, width, NULL, 1};
}

static bool is_suitable(const job* work) {
  const trx_transfer* transfer = work->transfer;
  return work->survey.size >= SMALLEST_TRANSFER && !transfer->object->is_filtered &&
         !transfer->object->is_attribute &&
         (transfer->narrow_bytes || H5Tequal(transfer->object->type, transfer->type) > 0);
}

/* Lets HDF5 go through the motions of the transfer. With narrow indices it takes the beginning of
 * the caller's array for them. */
static trx_rc take_survey(job* work, bool writes) {
  const trx_transfer* transfer = work->transfer;
  const trx_h5_object* object = transfer->object;
  trx_h5_range range = {H5S_ALL, H5S_ALL};
  herr_t status = -1;
  if (object->shape.rank != 1 || trx_h5_select(object, transfer->start, transfer->count, &range)) {
    work->file->device.survey = &work->survey;
    status = writes ? H5Dwrite(object->id, object->type, range.memory, range.stored, H5P_DEFAULT,
                               work->survey.array)
                    : H5Dread(object->id, object->type, range.memory, range.stored, H5P_DEFAULT,
                              work->data);
    work->file->device.survey = NULL;
  }
  trx_rc rc = work->survey.noted == work->survey.size ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
  if (status < 0)
    rc = writes ? trx_h5_cannot_write(work->file, transfer->name)
                : trx_h5_cannot_read(transfer->name);
  if (object->shape.rank == 1) trx_h5_release_range(&range);
  return rc;
}

static const trx_extent* extents_of(const job* work) {
  return (const trx_extent*)(const void*)work->survey.extents.data;
}

static size_t extent_count(const job* work) {
  return work->survey.extents.size / sizeof(trx_extent);
}

static bool read_range(const job* work, trx_extent range, char* block) {
  const trx_overlay* held = &work->file->device.journal.held;
  if (!work->transfer->narrow_bytes)
    return trx_overlay_read(held, range.address, (size_t)range.size, work->data + range.offset);
  for (int64_t done = 0; done < range.size; done += BLOCK_BYTES) {
    const int64_t step = TRX_MIN(range.size - done, BLOCK_BYTES);
    int32_t* indices = (int32_t*)(void*)work->data + (range.offset + done) / work->width;
    if (!trx_overlay_read(held, range.address + done, (size_t)step, block)) return false;
    trx_widen_indices(indices, block, step / work->width, work->width);
  }
  return true;
}

static int64_t start_of_part(const job* work, int64_t part) {
  if (part == work->parts) return work->survey.size;
  return work->transfer->count / work->parts * part * work->width;
}

static trx_rc read_part(void* context, int64_t part, int worker) {
  const job* work = context;
  const int64_t first = start_of_part(work, part), last = start_of_part(work, part + 1);
  char* block =
      work->transfer->narrow_bytes ? work->file->scratch.data + worker * BLOCK_BYTES : NULL;
  for (size_t i = 0; i < extent_count(work); i++) {
    const trx_extent* extent = &extents_of(work)[i];
    const int64_t start = TRX_MAX(extent->offset, first);
    const int64_t end = TRX_MIN(extent->offset + extent->size, last);
    const trx_extent range = {extent->address + (start - extent->offset), start, end - start};
    if (start < end && !read_range(work, range, block))
      return trx_fail_errno(TREXIO_FILE_ERROR, errno, "cannot read %s", work->transfer->name);
  }
  return TREXIO_SUCCESS;
}

static int reader_count(const trx_transfer* transfer, int width) {
  const int64_t bytes = transfer->count * (transfer->narrow_bytes ? 4 : width);
  const int64_t useful = TRX_MIN(bytes / BYTES_FOR_A_THREAD, MOST_READERS);
  return useful < 2 ? 1 : (int)TRX_MIN(useful, trx_thread_count());
}

trx_rc trx_read_directly(trx_h5_file* file, const trx_transfer* transfer, void* data) {
  job work = job_for(file, transfer, data);
  if (!is_suitable(&work)) return TREXIO_HAS_NOT;
  work.data = data;
  const int readers = file->place->source.read_at ? 1 : reader_count(transfer, work.width);
  if (readers > 1) work.parts = readers * PARTS_FOR_A_THREAD;
  if (transfer->narrow_bytes) TRY(trx_reserve(&file->scratch, (size_t)readers * BLOCK_BYTES));

  trx_rc rc = take_survey(&work, false);
  if (rc == TREXIO_SUCCESS) {
    trx_h5_pause();
    rc = readers == 1 ? read_part(&work, 0, 0)
                      : trx_run_tasks(work.parts, readers, read_part, &work);
    trx_h5_resume();
  }
  trx_release(&work.survey.extents);
  return rc;
}

static void write_extent(const job* work, const trx_extent* extent) {
  trx_journal* journal = &work->file->device.journal;
  const char* data = work->survey.array;
  if (!work->transfer->narrow_bytes) {
    trx_journal_write(journal, extent->address, (size_t)extent->size, data + extent->offset, true);
    return;
  }
  char* block = work->file->scratch.data;
  for (int64_t done = 0; done < extent->size; done += BLOCK_BYTES) {
    const int64_t step = TRX_MIN(extent->size - done, BLOCK_BYTES);
    const int64_t first = (extent->offset + done) / work->width;
    trx_narrow_indices(block, (const int32_t*)(const void*)data + first, step / work->width,
                       work->width);
    trx_journal_write(journal, extent->address + done, (size_t)step, block, true);
  }
}

trx_rc trx_write_directly(trx_h5_file* file, const trx_transfer* transfer, const void* data) {
  job work = job_for(file, transfer, data);
  if (!is_suitable(&work)) return TREXIO_HAS_NOT;
  if (transfer->narrow_bytes) TRY(trx_reserve(&file->scratch, BLOCK_BYTES));

  trx_rc rc = take_survey(&work, true);
  if (rc == TREXIO_SUCCESS) {
    trx_h5_pause();
    for (size_t i = 0; i < extent_count(&work); i++) write_extent(&work, &extents_of(&work)[i]);
    trx_h5_resume();
    rc = trx_h5_check_health(file);
  }
  trx_release(&work.survey.extents);
  return rc;
}
