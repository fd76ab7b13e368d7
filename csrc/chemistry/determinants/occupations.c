#include "occupations.h"

#include <stdlib.h>
#include <string.h>

#include "support/workers.h"

/* Each thread fills matrices of its own, which is worth it from this many determinants on. */
#define DETERMINANTS_FOR_A_THREAD 4096

static double weight_of_string(const trx_strings* strings, int64_t string) {
  double weight = 0;
  for (int64_t at = strings->starts[string]; at < strings->starts[string + 1]; at++)
    weight += strings->partners[at].coefficient * strings->partners[at].coefficient;
  return weight;
}

void trx_occupations(const trx_expansion* expansion, double* sums) {
  memset(sums, 0, 2 * (size_t)expansion->orbitals * sizeof *sums);
  for (int spin = 0; spin < 2; spin++) {
    const trx_strings* strings = &expansion->spins[spin];
    for (int64_t string = 0; string < strings->count; string++) {
      const double weight = weight_of_string(strings, string);
      const uint16_t* orbitals = trx_orbitals_of(strings, string);
      for (int32_t i = 0; i < strings->electrons; i++)
        sums[spin * expansion->orbitals + orbitals[i]] += weight;
    }
  }
}

static void add_like_spins(const trx_strings* strings, int64_t string, int64_t size, double* sums) {
  const double weight = weight_of_string(strings, string);
  const uint16_t* orbitals = trx_orbitals_of(strings, string);
  for (int32_t i = 0; i < strings->electrons; i++)
    for (int32_t j = i + 1; j < strings->electrons; j++)
      sums[orbitals[i] * size + orbitals[j]] += weight;
}

static void add_opposite_spins(const trx_expansion* expansion, int64_t string, double* sums) {
  const trx_strings *up = &expansion->spins[0], *down = &expansion->spins[1];
  const uint16_t* up_orbitals = trx_orbitals_of(up, string);
  for (int64_t at = up->starts[string]; at < up->starts[string + 1]; at++) {
    const double weight = up->partners[at].coefficient * up->partners[at].coefficient;
    const uint16_t* down_orbitals = trx_orbitals_of(down, up->partners[at].string);
    for (int32_t i = 0; i < up->electrons; i++) {
      double* row = sums + (int64_t)up_orbitals[i] * expansion->orbitals;
      for (int32_t j = 0; j < down->electrons; j++) row[down_orbitals[j]] += weight;
    }
  }
}

typedef struct {
  const trx_expansion* expansion;
  int64_t slice, slices, tasks;
  double* sums; /* (task, spins, p, q) */
} shares;

static trx_rc add_share(void* context, int64_t task, int worker) {
  const shares* all = context;
  const trx_strings* spins = all->expansion->spins;
  const int64_t size = all->expansion->orbitals;
  const int64_t first = all->slice + task * all->slices, step = all->tasks * all->slices;
  double* sums = all->sums + task * 3 * size * size;
  (void)worker;
  for (int spin = 0; spin < 2; spin++)
    for (int64_t string = first; string < spins[spin].count; string += step)
      add_like_spins(&spins[spin], string, size, sums + spin * size * size);
  for (int64_t string = first; string < spins[0].count; string += step)
    add_opposite_spins(all->expansion, string, sums + 2 * size * size);
  return TREXIO_SUCCESS;
}

trx_rc trx_add_pair_occupations(const trx_expansion* expansion, int64_t slice, int64_t slices,
                                double* sums) {
  REQUIRE(slice >= 0 && slice < slices, 2);
  const int64_t elements = 3 * (int64_t)expansion->orbitals * expansion->orbitals;
  const int64_t determinants = expansion->spins[0].starts[expansion->spins[0].count] / slices;
  const int threads = trx_thread_count();
  const int64_t tasks = TRX_MIN(threads, 1 + determinants / DETERMINANTS_FOR_A_THREAD);
  shares all = {expansion, slice, slices, tasks, NULL};
  all.sums = calloc((size_t)(tasks * elements) + 1, sizeof(double));
  if (!all.sums) return trx_no_memory();
  const trx_rc rc = trx_run_tasks(tasks, threads, add_share, &all);
  for (int64_t task = 0; task < tasks; task++)
    for (int64_t at = 0; at < elements; at++) sums[at] += all.sums[task * elements + at];
  free(all.sums);
  return rc;
}
