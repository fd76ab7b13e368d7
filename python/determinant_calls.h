/* The kernels over determinants, as the package calls them. They are defined and described in
 * csrc/chemistry/determinants/, whose headers repeat these declarations. */

struct trx_expansion;
struct trx_pair_walk;

trexio_exit_code trx_expansion_new(const bitfield_t* list, const double* coefficients,
                                   int64_t count, int32_t words, const int32_t* places,
                                   int32_t orbitals, const int32_t* electrons,
                                   struct trx_expansion** result);
void trx_expansion_free(struct trx_expansion* expansion);
double trx_expansion_norm(const struct trx_expansion* expansion);
int64_t trx_expansion_leader(const struct trx_expansion* expansion);

void trx_occupations(const struct trx_expansion* expansion, double* sums);
trexio_exit_code trx_add_pair_occupations(const struct trx_expansion* expansion, int64_t slice,
                                          int64_t slices, double* sums);

trexio_exit_code trx_pair_walk_new(const struct trx_expansion* expansion, int32_t up, int32_t down,
                                   int32_t kind, const double* matrix, int64_t batch,
                                   struct trx_pair_walk** result);
void trx_pair_walk_set_window(struct trx_pair_walk* walk, int64_t first_row, int64_t end_row);
void trx_pair_walk_free(struct trx_pair_walk* walk);
trexio_exit_code trx_pair_walk_advance(struct trx_pair_walk* walk, double* share_done);
double trx_pair_walk_total(const struct trx_pair_walk* walk);
int64_t trx_pair_walk_held(const struct trx_pair_walk* walk);
void trx_pair_walk_take(struct trx_pair_walk* walk, int32_t* indices, double* values);

int trx_thread_count(void);
