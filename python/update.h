/* Writes several fields in one call, which no commit, signal or other thread can part. */

/* `size` counts elements, or the bytes of packed strings. A stream takes the place of a stored one.
 */
typedef struct {
  const char* name;
  const void* values;
  int64_t size;
  const int32_t* indices;
  int64_t indices_size;
} update_step;

/* If it fails after a change, the file stays as it was last saved. */
trexio_exit_code update_fields(trexio_t* file, const update_step* steps, int64_t count);

/* As in support/system.h. */
trexio_exit_code trx_sync_path(const char* path);
bool trx_exchange_paths(const char* path, const char* other_path);
