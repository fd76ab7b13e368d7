/* What the tools ask about how a file is stored. */

/* As trexio_field_list, for what a file holds that is no field, and that a copy therefore lacks. */
trexio_exit_code foreign_objects_list(trexio_t* file, char* buffer, int64_t* size);

/* TREXIO_SUCCESS if checksums cover all of a stored field, and else TREXIO_HAS_NOT. */
trexio_exit_code field_is_protected(trexio_t* file, const char* name);

/* As in backends/heaps.h. */
bool trx_has_sound_heaps(const char* bytes, size_t size);
