/* The kernels over a Gaussian basis, as the package calls them. The headers in
 * csrc/chemistry/gaussians/ describe them, and tests/csrc/test_gaussians.c holds the two together.
 */

struct trx_gaussians;

trexio_exit_code trx_new_gaussians(int64_t shell_count, const int64_t* momenta,
                                   const int64_t* is_cartesian, const double* centres,
                                   int64_t primitive_count, const int64_t* shell_of_primitive,
                                   const double* exponents, const double* weights, int64_t ao_count,
                                   const int64_t* shell_of_ao, const double* normalization,
                                   struct trx_gaussians** basis);
void trx_free_gaussians(struct trx_gaussians* basis);

trexio_exit_code trx_gaussian_integrals(const struct trx_gaussians* basis, int kind, int64_t first,
                                        int64_t end, double* matrix);
trexio_exit_code trx_gaussian_values(const struct trx_gaussians* basis, const double* points,
                                     int64_t point_count, const double* coefficients,
                                     int64_t orbital_count, double* values);

const char* trx_cartesian_order_name(int order);
const char* trx_cartesian_norm_name(int norm);
double trx_cartesian_norm(int norm, int l, double share);
trexio_exit_code trx_program_traits(const char* program, int32_t* traits);
bool trx_shell_map(const int32_t* traits, int l, bool is_cartesian, int32_t* places,
                   double* factors);
trexio_exit_code trx_ao_map(const struct trx_gaussians* basis, const char* program, int32_t* index,
                            double* factor);
