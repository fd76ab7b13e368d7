#include "expansion.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/workers.h"

/* Below this, a second thread costs more than it gives. */
#define FEW_DETERMINANTS 250000

/* The determinants as they were given, and what is known of them so far. */
typedef struct {
  const bitfield_t* list;
  int64_t count;
  int32_t words;
  const int32_t* places;
  trx_expansion* expansion;
  int32_t* string_of[2]; /* for each determinant */
  int8_t* signs[2];      /* for each string */
  double* coefficients;  /* with the signs, and 0 for a repeat */
} builder;

static const bitfield_t* given_string(const builder* from, int64_t determinant, int spin) {
  return from->list + (2 * determinant + spin) * from->words;
}

static uint64_t hash_of_words(const bitfield_t* string, int32_t words) {
  uint64_t hash = 0;
  for (int32_t word = 0; word < words; word++) hash = trx_scrambled(hash + (uint64_t)string[word]);
  return hash;
}

static bool are_equal(const bitfield_t* one, const bitfield_t* other, int32_t words) {
  for (int32_t word = 0; word < words; word++)
    if (one[word] != other[word]) return false;
  return true;
}

/* Numbers the strings in the order in which they first appear. */
static trx_rc number_strings(builder* from, int spin) {
  const uint64_t last_slot = (uint64_t)trx_slots_for(from->count) - 1;
  int32_t* slots = calloc(last_slot + 1, sizeof *slots); /* a determinant, counted from 1 */
  int32_t* string_of = from->string_of[spin];
  int32_t count = 0;
  if (!slots) return trx_no_memory();
  for (int64_t determinant = 0; determinant < from->count; determinant++) {
    const bitfield_t* string = given_string(from, determinant, spin);
    uint64_t slot = hash_of_words(string, from->words) & last_slot;
    while (slots[slot] &&
           !are_equal(string, given_string(from, slots[slot] - 1, spin), from->words))
      slot = (slot + 1) & last_slot;
    if (slots[slot]) {
      string_of[determinant] = string_of[slots[slot] - 1];
    } else {
      slots[slot] = (int32_t)determinant + 1;
      string_of[determinant] = count++;
    }
  }
  from->expansion->spins[spin].count = count;
  free(slots);
  return TREXIO_SUCCESS;
}

static int lowest_bit(uint64_t bits) {
#ifdef __GNUC__
  return __builtin_ctzll(bits);
#else
  int bit = 0;
  while (!(bits >> bit & 1)) bit++;
  return bit;
#endif
}

/* Enters the active electrons of a string. Its sign comes from moving the frozen ones past them,
 * out of the way. False if the electrons are not those expected. */
static bool describe_string(builder* from, int spin, int64_t determinant) {
  trx_strings* strings = &from->expansion->spins[spin];
  const int64_t string = from->string_of[spin][determinant];
  const bitfield_t* given = given_string(from, determinant, spin);
  const int32_t* places = from->places + (int64_t)spin * 64 * from->words;
  int32_t active = 0;
  int8_t sign = 1;
  for (int64_t word = 0; word < from->words; word++) {
    for (uint64_t bits = (uint64_t)given[word]; bits; bits &= bits - 1) {
      const int32_t orbital = places[64 * word + lowest_bit(bits)];
      if (orbital == TRX_FROZEN) {
        if (active % 2) sign = (int8_t)-sign;
        continue;
      }
      if (orbital < 0 || orbital >= from->expansion->orbitals) return false;
      if (active == strings->electrons) return false;
      strings->orbitals[string * strings->electrons + active++] = (uint16_t)orbital;
      strings->bits[string * strings->words + orbital / 64] |= UINT64_C(1) << orbital % 64;
      strings->hashes[string] += from->expansion->marks[orbital];
    }
  }
  from->signs[spin][string] = sign;
  return active == strings->electrons;
}

static trx_rc find_strings(void* context, int64_t index, int worker) {
  builder* from = context;
  const int spin = (int)index;
  trx_strings* strings = &from->expansion->spins[spin];
  (void)worker;
  from->string_of[spin] = trx_allocate(from->count, sizeof(int32_t));
  if (!from->string_of[spin]) return trx_no_memory();
  TRY(number_strings(from, spin));

  const size_t count = (size_t)strings->count;
  strings->bits = calloc(count + 1, (size_t)strings->words * sizeof(uint64_t));
  strings->hashes = calloc(count + 1, sizeof(uint64_t));
  strings->orbitals = trx_allocate((int64_t)count * strings->electrons, sizeof(uint16_t));
  strings->starts = trx_allocate((int64_t)count + 2, sizeof(int64_t));
  strings->partners = trx_allocate(from->count, sizeof(trx_partner));
  from->signs[spin] = trx_allocate(strings->count, 1);
  if (!strings->bits || !strings->hashes || !strings->orbitals || !strings->starts ||
      !strings->partners || !from->signs[spin])
    return trx_no_memory();

  int32_t described = 0;
  for (int64_t determinant = 0; determinant < from->count; determinant++) {
    if (from->string_of[spin][determinant] < described) continue;
    if (!describe_string(from, spin, determinant))
      return trx_fail(TREXIO_INVALID_ELECTRON_NUM, "determinant %" PRId64, determinant);
    described++;
  }
  return TREXIO_SUCCESS;
}

/* Prepares a counting sort of the determinants whose coefficient is not 0: the next of string s
 * goes to starts[s + 1]++. After the last, `starts` is as trx_strings describes it. */
static int64_t* places_by_string(const builder* from, int spin) {
  const trx_strings* strings = &from->expansion->spins[spin];
  int64_t* starts = strings->starts;
  memset(starts, 0, ((size_t)strings->count + 2) * sizeof *starts);
  for (int64_t determinant = 0; determinant < from->count; determinant++)
    if (from->coefficients[determinant] != 0) starts[from->string_of[spin][determinant] + 2]++;
  for (int64_t string = 0; string < strings->count; string++)
    starts[string + 2] += starts[string + 1];
  return starts + 1;
}

/* The first of equal determinants gets the sum of their coefficients, and the others get 0. */
static trx_rc add_up_repeats(builder* from) {
  trx_rc rc = TREXIO_SUCCESS;
  const int32_t down_strings = from->expansion->spins[1].count;
  int32_t* order = trx_allocate(from->count, sizeof *order);
  int32_t* latest = trx_allocate(down_strings, sizeof *latest); /* with each down string */
  int64_t sorted = 0;
  if (!order || !latest) {
    rc = trx_no_memory();
    goto cleanup;
  }
  int64_t* next = places_by_string(from, 0);
  for (int32_t determinant = 0; determinant < from->count; determinant++) {
    if (from->coefficients[determinant] == 0) continue;
    order[next[from->string_of[0][determinant]]++] = determinant;
    sorted++;
  }
  for (int32_t string = 0; string < down_strings; string++) latest[string] = -1;
  for (int64_t place = 0; place < sorted; place++) {
    const int32_t determinant = order[place];
    int32_t* earlier = &latest[from->string_of[1][determinant]];
    if (*earlier >= 0 && from->string_of[0][*earlier] == from->string_of[0][determinant]) {
      from->coefficients[*earlier] += from->coefficients[determinant];
      from->coefficients[determinant] = 0;
    } else {
      *earlier = determinant;
    }
  }
cleanup:
  free(order);
  free(latest);
  return rc;
}

/* The squares are taken relative to the largest, so that none overflows or vanishes. */
static void find_norm(const builder* from) {
  trx_expansion* expansion = from->expansion;
  double largest = 0, squares = 0;
  for (int64_t determinant = 0; determinant < from->count; determinant++) {
    if (fabs(from->coefficients[determinant]) <= largest) continue;
    largest = fabs(from->coefficients[determinant]);
    expansion->leader = determinant;
  }
  if (largest == 0) return;
  for (int64_t determinant = 0; determinant < from->count; determinant++) {
    const double relative = from->coefficients[determinant] / largest;
    squares += relative * relative;
  }
  expansion->norm = largest * sqrt(squares);
}

static trx_rc list_partners(void* context, int64_t index, int worker) {
  const builder* from = context;
  const int spin = (int)index;
  trx_partner* partners = from->expansion->spins[spin].partners;
  int64_t* next = places_by_string(from, spin);
  (void)worker;
  for (int64_t determinant = 0; determinant < from->count; determinant++) {
    if (from->coefficients[determinant] == 0) continue;
    trx_partner* partner = &partners[next[from->string_of[spin][determinant]]++];
    partner->coefficient = from->coefficients[determinant] / from->expansion->norm;
    partner->string = from->string_of[1 - spin][determinant];
  }
  return TREXIO_SUCCESS;
}

static trx_rc build(builder* from, const double* coefficients) {
  const int threads = from->count < FEW_DETERMINANTS ? 1 : trx_thread_count();
  trx_expansion* expansion = from->expansion;
  expansion->marks = trx_allocate(expansion->orbitals, sizeof(uint64_t));
  from->coefficients = trx_allocate(from->count, sizeof(double));
  if (!expansion->marks || !from->coefficients) return trx_no_memory();
  for (int32_t orbital = 0; orbital < expansion->orbitals; orbital++)
    expansion->marks[orbital] = trx_scrambled((uint64_t)orbital + 1);

  TRY(trx_run_tasks(2, threads, find_strings, from));
  for (int64_t determinant = 0; determinant < from->count; determinant++) {
    const int up_sign = from->signs[0][from->string_of[0][determinant]];
    const int down_sign = from->signs[1][from->string_of[1][determinant]];
    from->coefficients[determinant] = up_sign * down_sign * coefficients[determinant];
  }
  TRY(add_up_repeats(from));
  find_norm(from);
  return trx_run_tasks(2, threads, list_partners, from);
}

trx_rc trx_expansion_new(const bitfield_t* list, const double* coefficients, int64_t count,
                         int32_t words, const int32_t* places, int32_t orbitals,
                         const int32_t* electrons, trx_expansion** result) {
  REQUIRE(count >= 0 && count < INT32_MAX, 3);
  REQUIRE(words > 0, 4);
  REQUIRE(orbitals >= 0 && orbitals <= UINT16_MAX, 6);
  REQUIRE(electrons[0] >= 0 && electrons[1] >= 0, 7);
  trx_expansion* expansion = calloc(1, sizeof *expansion);
  if (!expansion) return trx_no_memory();
  expansion->orbitals = orbitals;
  for (int spin = 0; spin < 2; spin++) {
    expansion->spins[spin].electrons = electrons[spin];
    expansion->spins[spin].words = TRX_MAX((orbitals + 63) / 64, 1);
  }
  builder from = {
      .list = list, .count = count, .words = words, .places = places, .expansion = expansion};
  const trx_rc rc = build(&from, coefficients);
  for (int spin = 0; spin < 2; spin++) {
    free(from.string_of[spin]);
    free(from.signs[spin]);
  }
  free(from.coefficients);
  if (rc == TREXIO_SUCCESS) *result = expansion;
  else trx_expansion_free(expansion);
  return rc;
}

void trx_expansion_free(trx_expansion* expansion) {
  if (!expansion) return;
  for (int spin = 0; spin < 2; spin++) {
    trx_strings* strings = &expansion->spins[spin];
    free(strings->bits);
    free(strings->orbitals);
    free(strings->hashes);
    free(strings->starts);
    free(strings->partners);
  }
  free(expansion->marks);
  free(expansion);
}

double trx_expansion_norm(const trx_expansion* expansion) { return expansion->norm; }

int64_t trx_expansion_leader(const trx_expansion* expansion) { return expansion->leader; }
