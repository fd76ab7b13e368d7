/* Reading what can be read of a damaged file. */

/* Opens a file in mode 'r', on a store of its own that overlooks what damage it can. */
trexio_exit_code salvage_open(const char* name, trexio_t** file);

/* As trexio_field_list, for the messages of the damage that has been overlooked so far. */
trexio_exit_code salvage_overlooked(trexio_t* file, char* buffer, int64_t* size);

/* As trexio_field_list, on any handle. A field of which damage hides whether it is stored is
 * listed, so that reading it tells the cause. */
trexio_exit_code salvage_field_list(trexio_t* file, char* buffer, int64_t* size);
