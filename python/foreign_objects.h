/* As trexio_field_list, for what a file holds that is no field, and that a copy therefore lacks. */
trexio_exit_code foreign_objects_list(trexio_t* file, char* buffer, int64_t* size);
