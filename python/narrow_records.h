/* Sparse records whose indices keep the one or two bytes that they have in a file, for a copy.
 * Both give TREXIO_HAS_NOT, with nothing done, for whatever is left to the usual calls. */

/* `indices` has room for two bytes each, and *bytes tells how many they take. */
trexio_exit_code narrow_records_read(trexio_t* file, const char* name, int64_t offset,
                                     int64_t count, void* indices, int32_t* bytes, void* values);

trexio_exit_code narrow_records_append(trexio_t* file, const char* name, int64_t count,
                                       const void* indices, int32_t bytes, const void* values);
