/* Loops that would be slow in Python. */

/* These two stop at the first bad row, and leave its number in *rows. */

trexio_exit_code batch_to_bitfields(int64_t* rows, const int32_t* orbitals, int32_t electrons,
                                    bitfield_t* words, int32_t n_int, int8_t* phases);

/* Gives TREXIO_INVALID_ELECTRON_NUM for a row with another number of electrons. */
trexio_exit_code batch_to_orbitals(int64_t* rows, const bitfield_t* words, int32_t n_int,
                                   int32_t* orbitals, int32_t electrons);
