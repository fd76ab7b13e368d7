#include "stored_chunks.h"

/* These releases have no such calls, and trx_find_pipeline leaves every dataset to them. */
#if !H5_VERSION_GE(1, 10, 3)
#define H5Dwrite_chunk(...) (-1)
#define H5Dread_chunk(...) (-1)
#define H5Dget_chunk_storage_size(...) (-1)
#endif

static void find_corner(const trx_shape* shape, int64_t element, hsize_t corner[TREXIO_MAX_RANK]) {
  for (int axis = shape->rank - 1; axis > 0; axis--) {
    corner[axis] = (hsize_t)(element % shape->extents[axis]);
    element /= shape->extents[axis];
  }
  corner[0] = (hsize_t)element;
}

trx_rc trx_store_chunk(trx_h5_file* file, const trx_pipeline* pipeline, int64_t first,
                       const void* bytes, size_t size) {
  hsize_t corner[TREXIO_MAX_RANK];
  find_corner(&pipeline->shape, first, corner);
  if (H5Dwrite_chunk(pipeline->dataset, H5P_DEFAULT, 0, corner, size, bytes) < 0)
    return trx_h5_cannot_write(file, pipeline->name);
  return trx_h5_check_health(file);
}

/* For an absent chunk, some releases fail and others give 0. */
size_t trx_stored_chunk_size(const trx_pipeline* pipeline, int64_t first) {
  hsize_t corner[TREXIO_MAX_RANK], size = 0;
  find_corner(&pipeline->shape, first, corner);
  return H5Dget_chunk_storage_size(pipeline->dataset, corner, &size) < 0 ? 0 : (size_t)size;
}

trx_rc trx_fetch_chunk(const trx_pipeline* pipeline, int64_t first, void* bytes, size_t size) {
  hsize_t corner[TREXIO_MAX_RANK];
  uint32_t skipped_filters = 0;
  size_t found = size;
  find_corner(&pipeline->shape, first, corner);
#if H5_VERSION_GE(2, 0, 0)
  const herr_t status =
      H5Dread_chunk2(pipeline->dataset, H5P_DEFAULT, corner, &skipped_filters, bytes, &found);
#else
  const herr_t status =
      H5Dread_chunk(pipeline->dataset, H5P_DEFAULT, corner, &skipped_filters, bytes);
#endif
  if (status < 0) return trx_h5_cannot_read(pipeline->name);
  return skipped_filters == 0 && found == size ? TREXIO_SUCCESS : TREXIO_HAS_NOT;
}

/* HDF5 goes through the motions of moving the chunk, and so shows the driver its address. */
static trx_rc survey_chunk(trx_h5_file* file, const trx_pipeline* pipeline, int64_t first,
                           bool allocates, trx_plain_chunk* chunk) {
  static char stand_in[TRX_PACKED_CHUNK + TRX_CHECKSUM_BYTES]; /* nothing touches it */
  const size_t size = pipeline->recipe.size + TRX_CHECKSUM_BYTES;
  trx_survey survey = {.array = stand_in, .size = (int64_t)size};
  trx_rc rc;
  TRY_OR_CLEAN(trx_reserve(&survey.extents, sizeof(trx_extent)));
  file->device.survey = &survey;
  TRY_OR_CLEAN(allocates ? trx_store_chunk(file, pipeline, first, stand_in, size)
                         : trx_fetch_chunk(pipeline, first, stand_in, size));
  TRY_OR_CLEAN(survey.noted == survey.size ? TREXIO_SUCCESS : TREXIO_HAS_NOT);
  const trx_extent* extent = (const trx_extent*)(const void*)survey.extents.data;
  *chunk = (trx_plain_chunk){.address = extent->address, .sum = {.size = pipeline->recipe.size}};
cleanup:
  file->device.survey = NULL;
  trx_release(&survey.extents);
  return rc;
}

trx_rc trx_locate_plain_chunk(trx_h5_file* file, const trx_pipeline* pipeline, int64_t first,
                              trx_plain_chunk* chunk) {
  return survey_chunk(file, pipeline, first, false, chunk);
}

trx_rc trx_allocate_plain_chunk(trx_h5_file* file, const trx_pipeline* pipeline, int64_t first,
                                trx_plain_chunk* chunk) {
  return survey_chunk(file, pipeline, first, true, chunk);
}
