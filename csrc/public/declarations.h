typedef int32_t trexio_exit_code;
typedef int32_t back_end_t;
typedef int64_t bitfield_t;
typedef struct trexio_s trexio_t;

/* ==== Files ==== */

/* Opens a file, or returns NULL. Mode 'r' reads; 'w' creates or adds, and never truncates; 'u' also
 * overwrites and deletes, and sets metadata.unsafe. rc_open may be NULL. */
trexio_t* trexio_open(const char* file_name, char mode, back_end_t back_end,
                      trexio_exit_code* rc_open);

/* Reads `size` bytes at `offset`, all of them, and gives 0; or gives the errno of its failure. */
typedef int32_t (*trexio_read_at)(void* context, int64_t offset, int64_t size, void* bytes);

/* Opens, in mode 'r', an HDF5 file of `size` bytes that the caller reads for us, or has in memory.
 * The name is only for messages. The bytes must stay as they are until the file is closed. read_at
 * is called within the calls on this file, on their thread, and never past the end. It must call
 * neither this library nor its HDF5, and other threads' calls may wait for it. */
trexio_t* trexio_open_source(const char* name, int64_t size, trexio_read_at read_at, void* context,
                             trexio_exit_code* rc_open);
trexio_t* trexio_open_buffer(const char* name, int64_t size, const void* bytes,
                             trexio_exit_code* rc_open);

/* Saves the data and releases the handle, whatever it returns; only a signal handler that has
 * interrupted another call gets TREXIO_LOCK_ERROR, and nothing is done. On a writable file it
 * stores electron.num, and reports electron or determinant counts that disagree, and ao.cartesian
 * beside ao.cartesian_shell. */
trexio_exit_code trexio_close(trexio_t* file);

/* Saves all that was written so far, and waits until the device has it. */
trexio_exit_code trexio_flush(trexio_t* file);

/* From now on, index fields and sparse indices count from 1 on this handle. Files count from 0. */
trexio_exit_code trexio_set_one_based(trexio_t* file);

/* state.id, which is 0 when absent. Setting stores it if it is absent, or in mode 'u'. */
trexio_exit_code trexio_get_state(trexio_t* file, int32_t* num);
trexio_exit_code trexio_set_state(trexio_t* file, int32_t num);

/* Sets metadata.unsafe to 0 or 1. Gives TREXIO_FAILURE outside mode 'u'. */
trexio_exit_code trexio_mark_safety(trexio_t* file, int32_t safety_flag);

/* Compresses the arrays and streams that an HDF5 file gets from now on, with shuffle, deflate and
 * a Fletcher-32 checksum. Levels run from 1 (fast) to 9 (small); 0, the default, is off. */
trexio_exit_code trexio_set_compression(trexio_t* file, int32_t level);

/* The back end of an open file; never TREXIO_AUTO. */
trexio_exit_code trexio_get_back_end(trexio_t* file, back_end_t* back_end);

/* The number of 64-bit words that one spin of a determinant takes: ceil(mo.num / 64). */
trexio_exit_code trexio_get_int64_num(trexio_t* file, int32_t* num);

/* TREXIO_SUCCESS for a TREXIO file, TREXIO_FAILURE if nothing is there, else an error. */
trexio_exit_code trexio_inquire(const char* file_name);

/* Finishes or drops, in place, the commit of a writer that was killed, so that other programs can
 * use the file again. Sets *was_interrupted, which may be NULL, to 1 if there was one, else to 0.
 */
trexio_exit_code trexio_recover(const char* file_name, int32_t* was_interrupted);

/* Copies a TREXIO file, after saving what this process has written to it. Gives TREXIO_FILE_ERROR
 * if the destination exists. */
trexio_exit_code trexio_cp(const char* source, const char* destination);

/* Plain file operations. Removal never follows a link, and succeeds if nothing is there. */
trexio_exit_code trexio_copy_file(const char* source, const char* destination);
trexio_exit_code trexio_copy_directory_recursive(const char* source, const char* destination);
trexio_exit_code trexio_remove_file(const char* path);
trexio_exit_code trexio_remove_directory_recursive(const char* path);

/* ==== Errors and versions ==== */

/* A short text for an exit code. The _f form pads it with blanks to size bytes, for Fortran. */
const char* trexio_string_of_error(trexio_exit_code error);
void trexio_string_of_error_f(trexio_exit_code error, int32_t size, char result[]);

/* File, field and cause of the latest failure in this thread; valid until its next call. */
const char* trexio_last_error(void);

/* The errno behind that failure, or 0 if the system did not cause it. */
int32_t trexio_last_errno(void);

/* Whether this build has a back end. The two names mean the same. */
bool trexio_has_backend(back_end_t back_end);
bool trexio_has_back_end(back_end_t back_end);

/* The version of the HDF5 library in use. Gives TREXIO_BACK_END_MISSING without one. */
trexio_exit_code trexio_hdf5_version(int32_t* major, int32_t* minor, int32_t* patch);

/* Prints the versions on standard output. */
trexio_exit_code trexio_info(void);

/* ==== Fields by name ====
 *
 * A name is "group.field". These functions also reach the fields that a file holds and the format
 * does not know. Kinds and types are the TREXIO_KIND_ and TREXIO_TYPE_ constants. */

/* The fields of the format, dimensions before what they size. The name is NULL out of range. */
int32_t trexio_field_count(void);
const char* trexio_field_name(int32_t index);

/* The name of the dimension along an axis. If the extent is fixed it is NULL, and *extent (which
 * may be NULL) is set. Only for the fields of the format. */
const char* trexio_field_axis(const char* name, int32_t axis, int64_t* extent);

/* Kind, stored type and rank. For a field of the format, file may be NULL. An unknown name gives
 * TREXIO_INVALID_ID. */
trexio_exit_code trexio_field_describe(trexio_t* file, const char* name, int32_t* kind,
                                       int32_t* type, int32_t* rank);

/* Makes a private field known to an open file, so that it can be written. Its type is
 * TREXIO_TYPE_INT64, _FLOAT64 or _STRING. The extents of a stream bound its indices, unless 0. For
 * an array of the format, the shape stands in for absent dimensions in the next write, as old files
 * need. */
trexio_exit_code trexio_field_define(trexio_t* file, const char* name, int32_t kind, int32_t type,
                                     int32_t rank, const int64_t shape[]);

/* The names of all stored fields, each with its terminator, one after another. *size is the room
 * in buffer, and becomes the bytes needed. If buffer is NULL the call only measures; if it is too
 * small the call gives TREXIO_UNSAFE_ARRAY_DIM. */
trexio_exit_code trexio_field_list(trexio_t* file, char buffer[], int64_t* size);

/* These two also take the name of a group. */
trexio_exit_code trexio_field_has(trexio_t* file, const char* name);
trexio_exit_code trexio_field_delete(trexio_t* file, const char* name);

/* One extent an axis. The first gives the shape that the dimensions ask for. The second gives that
 * of a stored array, also in an old file that lacks the dimensions. */
trexio_exit_code trexio_field_shape(trexio_t* file, const char* name, int64_t shape[]);
trexio_exit_code trexio_field_stored_shape(trexio_t* file, const char* name, int64_t shape[]);

/* Scalars and dense arrays: count elements of the given type. */
trexio_exit_code trexio_field_read(trexio_t* file, const char* name, void* values, int64_t count,
                                   int32_t type);
trexio_exit_code trexio_field_write(trexio_t* file, const char* name, const void* values,
                                    int64_t count, int32_t type);

/* Strings of any length, laid out and measured as in trexio_field_list. */
trexio_exit_code trexio_field_read_strings(trexio_t* file, const char* name, char buffer[],
                                           int64_t* size);
trexio_exit_code trexio_field_write_strings(trexio_t* file, const char* name, const char buffer[],
                                            int64_t size);

/* The same for Fortran: each string fills `width` characters and is padded with blanks. */
trexio_exit_code trexio_field_read_strings_f(trexio_t* file, const char* name, char strings[],
                                             int32_t max_str_len, int64_t width);
trexio_exit_code trexio_field_write_strings_f(trexio_t* file, const char* name,
                                              const char strings[], int32_t max_str_len,
                                              int64_t width);

/* Streams. Each array comes with its number of elements. Only sparse fields use indices. Values
 * are int64_t for determinants and double otherwise. */
trexio_exit_code trexio_field_size(trexio_t* file, const char* name, int64_t* size);
trexio_exit_code trexio_field_read_records(trexio_t* file, const char* name, int64_t offset,
                                           int64_t* count, int32_t indices[], int64_t indices_size,
                                           void* values, int64_t values_size);
trexio_exit_code trexio_field_write_records(trexio_t* file, const char* name, int64_t offset,
                                            int64_t count, const int32_t indices[],
                                            int64_t indices_size, const void* values,
                                            int64_t values_size);

/* ==== Bit fields ====
 *
 * One spin of a determinant is N_int words; bit j of word w is orbital 64 w + j. The safe forms
 * take the length of each array after it. */

/* Gives TREXIO_PHASE_CHANGE, with bit_list filled, if sorting the orbitals is an odd permutation.
 * Refuses an orbital that is repeated or out of range. */
trexio_exit_code trexio_to_bitfield_list(const int32_t orb_list[], int32_t occupied_num,
                                         bitfield_t bit_list[], int32_t N_int);

/* The occupied orbitals in rising order, of one spin or of both. */
trexio_exit_code trexio_to_orbital_list(int32_t N_int, const bitfield_t d1[], int32_t list[],
                                        int32_t* occupied_num);
trexio_exit_code trexio_safe_to_orbital_list(int32_t N_int, const bitfield_t d1[], int64_t d1_size,
                                             int32_t list[], int64_t list_size,
                                             int32_t* occupied_num);
trexio_exit_code trexio_to_orbital_list_up_dn(int32_t N_int, const bitfield_t d1[],
                                              int32_t list_up[], int32_t list_dn[],
                                              int32_t* occ_num_up, int32_t* occ_num_dn);
trexio_exit_code trexio_safe_to_orbital_list_up_dn(int32_t N_int, const bitfield_t d1[],
                                                   int64_t d1_size, int32_t list_up[],
                                                   int64_t up_size, int32_t list_dn[],
                                                   int64_t dn_size, int32_t* occ_num_up,
                                                   int32_t* occ_num_dn);

/* Gives TREXIO_PHASE_CHANGE if going from "all up, then all down" to spin orbitals in the order
 * 0 up, 0 down, 1 up, 1 down, ... is an odd permutation. */
trexio_exit_code trexio_phase_aabb_to_abab(int32_t N_int, const bitfield_t d1[]);
trexio_exit_code trexio_safe_phase_aabb_to_abab(int32_t N_int, const bitfield_t d1[],
                                                int64_t d1_size);
trexio_exit_code trexio_phase_aabb_to_abab_list(const int32_t list_up[], const int32_t list_dn[],
                                                int32_t occ_num_up, int32_t occ_num_dn);
trexio_exit_code trexio_safe_phase_aabb_to_abab_list(const int32_t list_up[], int64_t up_size,
                                                     const int32_t list_dn[], int64_t dn_size,
                                                     int32_t occ_num_up, int32_t occ_num_dn);

/* ==== Testing an export ====
 *
 * The functions on a file compute from what has been written so far. A basis that is not made of
 * plain real Gaussians gives TREXIO_FAILURE, and fields that do not fit together give
 * TREXIO_INVALID_STATE. Large calls use as many threads as OMP_NUM_THREADS says. */

/* The overlap of the AOs, [ao.num][ao.num], from the basis. A periodic system is refused. */
trexio_exit_code trexio_compute_ao_overlap(trexio_t* file, double overlap[]);

/* The largest |<i|j> - delta_ij| over the MOs of each spin, real or complex, with that overlap.
 * Success means that it was computed, whatever its size. It is infinite if an orbital has a NaN. */
trexio_exit_code trexio_check_mo_orthonormality(trexio_t* file, double* max_deviation);

/* The trace of rdm.1e, or else of rdm.1e_up + rdm.1e_dn. It should be the number of electrons. */
trexio_exit_code trexio_check_rdm_1e_trace(trexio_t* file, double* trace);

/* The solid harmonics of one l, up to 10, in terms of bare monomials: [2l + 1][(l + 1)(l + 2) / 2].
 * Rows are m = 0, +1, -1, ..., and columns are in alphabetical order, such as xx, xy, xz, yy. */
trexio_exit_code trexio_compute_cartesian_to_spherical(int32_t ang_mom, double matrix[]);

/* Function index[i] of a program is factor[i] times AO i of the file, so its orbitals are stored as
 *     mo.coefficient[j][i] = factor[i] * theirs[j][index[i]].
 * The program is "GAMESS", "Gaussian", "Molden", "ORCA" or "PySCF", in any letter case, and has
 * the shells in the order of the file. Both arrays have ao.num elements. The index counts as the
 * index fields of this handle do. */
trexio_exit_code trexio_compute_ao_map(trexio_t* file, const char* program_name, int32_t index[],
                                       double factor[]);

/* ==== Numerical orbitals ==== */

/* The position of r on a logarithmic grid g: ln(r / g[0]) / ln(g[1] / g[0]). */
trexio_exit_code trexio_convert_nao_radius_32(float r, const float grid_r[], float* log_r_out);
trexio_exit_code trexio_convert_nao_radius_64(double r, const double grid_r[], double* log_r_out);

/* The radial function of one shell at distance r, and of every shell at a point. The arrays are
 * the fields of the basis group; the interpolator has four coefficients a row. */
trexio_exit_code trexio_evaluate_nao_radial(int32_t shell_index, double r,
                                            const int32_t grid_start[], const int32_t grid_size[],
                                            const double grid_r[], const double interpolator[],
                                            const double normalization[], double* amplitude);
trexio_exit_code trexio_evaluate_nao_radial_all(int32_t shell_num, const int32_t nucleus_index[],
                                                const double nucleus_coords[],
                                                const int32_t grid_start[],
                                                const int32_t grid_size[], const double grid_r[],
                                                const double interpolator[],
                                                const double normalization[], double rx, double ry,
                                                double rz, double amplitude[]);

/* ==== Chemical elements ====
 *
 * Symbols are taken in any letter case, with blanks around them. The texts are never to be freed.
 */

trexio_exit_code trexio_element_number_of_symbol(const char* symbol, int32_t* number);
trexio_exit_code trexio_element_symbol_of_number(int32_t number, const char** symbol);
trexio_exit_code trexio_element_name_of_symbol(const char* symbol, const char** name);
