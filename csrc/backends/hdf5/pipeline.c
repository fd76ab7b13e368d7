#include "pipeline.h"

/* Each size of a column's chunks is this many times the one before. */
#define CHUNK_STEP 8
#define FIRST_CHUNK (TRX_PACKED_CHUNK / CHUNK_STEP / CHUNK_STEP)

/* Longer records would make the planes too short. */
#define LONGEST_TUPLE 16

#define SMALLEST_OWN_CHUNK TRX_KIB
#define LARGEST_OWN_CHUNK (16 * TRX_MIB)

static bool shuffles_tuples(int tuple) { return tuple > 1 && tuple <= LONGEST_TUPLE; }

int64_t trx_packed_chunk_for(int64_t length, int64_t element_size, int tuple) {
  int64_t bytes = FIRST_CHUNK;
  while (bytes < TRX_PACKED_CHUNK && bytes < length * element_size) bytes *= CHUNK_STEP;
  const int64_t chunk = bytes / element_size;
  return shuffles_tuples(tuple) ? chunk - chunk % tuple : chunk;
}

/* HDF5 sets the parameter of the first shuffle to the size of an element, and leaves the second
 * alone. Together they give a plane to each byte of a tuple. */
bool trx_h5_set_filters(hid_t creation, int level, int tuple) {
  const unsigned parameter = (unsigned)tuple;
  if (level == 0) return H5Pset_fletcher32(creation) >= 0;
  return H5Pset_shuffle(creation) >= 0 &&
         (!shuffles_tuples(tuple) ||
          H5Pset_filter(creation, H5Z_FILTER_SHUFFLE, H5Z_FLAG_OPTIONAL, 1, &parameter) >= 0) &&
         H5Pset_deflate(creation, (unsigned)level) >= 0 && H5Pset_fletcher32(creation) >= 0;
}

/* Whether the filter at this position is the wanted one. Its parameter is 0 unless it has one. */
static bool has_filter(hid_t creation, int position, H5Z_filter_t wanted, unsigned* parameter) {
  size_t count = 1;
  if (position >= H5Pget_nfilters(creation)) return false;
  const H5Z_filter_t filter =
      H5Pget_filter2(creation, (unsigned)position, NULL, &count, parameter, 0, NULL, NULL);
  if (count != 1) *parameter = 0;
  return filter == wanted;
}

/* The checksum alone; or any shuffles, then deflate, and perhaps a checksum. Shuffles by m and by n
 * bytes are one by m n bytes, if that divides the chunk. */
static bool read_recipe(hid_t creation, trx_recipe* recipe) {
  unsigned parameter = 0;
  int position = 0;
  recipe->width = 1;
  if (has_filter(creation, 0, H5Z_FILTER_FLETCHER32, &parameter)) {
    recipe->has_checksum = true;
    return H5Pget_nfilters(creation) == 1 && recipe->size <= TRX_PACKED_CHUNK;
  }
  for (; has_filter(creation, position, H5Z_FILTER_SHUFFLE, &parameter); position++) {
    if (parameter == 0 || recipe->size / recipe->width % parameter != 0) return false;
    recipe->width *= parameter;
  }
  if (!has_filter(creation, position++, H5Z_FILTER_DEFLATE, &parameter) || parameter < 1 ||
      parameter > 9)
    return false;
  recipe->level = (int)parameter;
  recipe->has_checksum = has_filter(creation, position, H5Z_FILTER_FLETCHER32, &parameter);
  return position + recipe->has_checksum == H5Pget_nfilters(creation);
}

/* A chunk is a run if it has all of the last axes, a part of one, and one step of the others. */
static bool read_chunks(hid_t creation, trx_pipeline* pipeline) {
  const trx_shape* shape = &pipeline->shape;
  hsize_t chunk[TREXIO_MAX_RANK];
  int axis = shape->rank - 1;
  int64_t inner = 1;
  if (axis < 0 || H5Pget_chunk(creation, shape->rank, chunk) != shape->rank) return false;
  for (; axis > 0 && chunk[axis] == (hsize_t)shape->extents[axis]; axis--)
    inner *= shape->extents[axis];
  for (int outer = 0; outer < axis; outer++)
    if (chunk[outer] != 1) return false;
  if (inner > LARGEST_OWN_CHUNK || chunk[axis] > LARGEST_OWN_CHUNK) return false;
  pipeline->chunk = inner * (int64_t)chunk[axis];
  pipeline->row = axis == 0 ? INT64_MAX : inner * shape->extents[axis];
  const int64_t size = pipeline->chunk * pipeline->element_size;
  pipeline->recipe.size = (size_t)size;
  return size >= SMALLEST_OWN_CHUNK && size <= LARGEST_OWN_CHUNK;
}

static bool filters_every_chunk(hid_t creation) {
  unsigned options;
  return H5Pget_chunk_opts(creation, &options) >= 0 && options == 0;
}

bool trx_find_pipeline(const trx_h5_object* object, const char* name, trx_pipeline* pipeline) {
  *pipeline = (trx_pipeline){
      .dataset = object->id, .name = name, .shape = object->shape, .is_column = object->can_grow};
  /* Earlier releases give no access to the stored chunks. */
  if (!H5_VERSION_GE(1, 10, 3) || !object->is_filtered) return false;
  const size_t element_size = H5Tget_size(object->type);
  pipeline->element_size = (int)element_size;
  const hid_t creation = H5Dget_create_plist(object->id);
  const bool is_known = creation >= 0 && element_size <= TRX_WORD &&
                        read_chunks(creation, pipeline) && filters_every_chunk(creation) &&
                        read_recipe(creation, &pipeline->recipe);
  trx_h5_drop(creation);
  return is_known;
}
