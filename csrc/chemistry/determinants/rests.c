#include "rests.h"

#include <stdlib.h>
#include <string.h>

trx_rc trx_members_reserve(trx_members* members, int64_t count) {
  if (count <= members->room) return TREXIO_SUCCESS;
  const int64_t room = count + count / 2;
  if ((uint64_t)room > SIZE_MAX / sizeof(trx_member)) return trx_no_memory();
  trx_member* larger = realloc(members->at, (size_t)room * sizeof *larger);
  if (!larger) return trx_no_memory();
  members->at = larger;
  members->room = room;
  return TREXIO_SUCCESS;
}

/* What was found so far is kept. The other working arrays have not been filled yet. */
static trx_rc enlarge(trx_groups* groups, int64_t count) {
  const int64_t room = count + count / 2;
  if (room >= INT32_MAX || (uint64_t)room > SIZE_MAX / sizeof(trx_member)) return trx_no_memory();
  trx_member* found = realloc(groups->found, (size_t)room * sizeof *found);
  if (!found) return trx_no_memory();
  groups->found = found;
  uint64_t* hashes = realloc(groups->hashes, (size_t)room * sizeof *hashes);
  if (!hashes) return trx_no_memory();
  groups->hashes = hashes;

  /* One block, which `starts` owns. */
  free(groups->starts);
  groups->room = 0;
  groups->starts = trx_allocate(3 * room + 1 + trx_slots_for(room), sizeof(int32_t));
  if (!groups->starts) return trx_no_memory();
  groups->leaders = groups->starts + room + 1;
  groups->sizes = groups->leaders + room;
  groups->slots = groups->sizes + room;
  groups->room = room;
  return TREXIO_SUCCESS;
}

void trx_groups_release(trx_groups* groups) {
  free(groups->members.at);
  free(groups->starts);
  free(groups->found);
  free(groups->hashes);
}

int64_t trx_removals(const trx_strings* strings, int taken) {
  const int64_t electrons = strings->electrons;
  if (taken == 0) return 1;
  return taken == 1 ? electrons : electrons * (electrons - 1) / 2;
}

/* The high half of a hash chooses the part, and the low half the slot. */
static inline bool is_wanted(const trx_removal* removal, uint64_t hash) {
  return ((hash >> 32) * (uint64_t)removal->parts) >> 32 == (uint64_t)removal->part;
}

static inline trx_member without(trx_member member, const uint16_t* orbitals, int32_t electron) {
  static const double signs[2] = {1, -1};
  member.amplitude *= signs[electron & 1];
  member.first = member.second;
  member.second = orbitals[electron];
  return member;
}

/* Takes one more electron, at any place from `start` on. Returns the new count of those found. */
static inline int64_t take_one(const trx_removal* removal, trx_member source, uint64_t hash,
                               int32_t start, trx_groups* groups, int64_t count) {
  const uint16_t* orbitals = trx_orbitals_of(removal->strings, source.string);
  for (int32_t electron = start; electron < removal->strings->electrons; electron++) {
    const uint64_t rest = hash - removal->marks[orbitals[electron]];
    if (!is_wanted(removal, rest)) continue;
    groups->found[count] = without(source, orbitals, electron);
    groups->hashes[count++] = rest;
  }
  return count;
}

static int64_t take_from(const trx_removal* removal, trx_member source, trx_groups* groups,
                         int64_t count) {
  const uint64_t hash = removal->strings->hashes[source.string];
  if (removal->taken == 1) return take_one(removal, source, hash, 0, groups, count);
  if (removal->taken == 2) {
    const uint16_t* orbitals = trx_orbitals_of(removal->strings, source.string);
    for (int32_t electron = 0; electron < removal->strings->electrons; electron++) {
      const uint64_t rest = hash - removal->marks[orbitals[electron]];
      const trx_member member = without(source, orbitals, electron);
      count = take_one(removal, member, rest, electron + 1, groups, count);
    }
  } else if (is_wanted(removal, hash)) {
    groups->found[count] = source;
    groups->hashes[count++] = hash;
  }
  return count;
}

static inline uint64_t bit_in_word(int orbital, int word) {
  return orbital / 64 == word ? UINT64_C(1) << orbital % 64 : 0;
}

static inline uint64_t word_of_rest(const trx_removal* removal, const trx_member* member,
                                    int word) {
  uint64_t bits = removal->strings->bits[(int64_t)member->string * removal->strings->words + word];
  if (removal->taken >= 1) bits ^= bit_in_word(member->second, word);
  if (removal->taken == 2) bits ^= bit_in_word(member->first, word);
  return bits;
}

static inline bool have_one_rest(const trx_removal* removal, const trx_groups* groups, int32_t one,
                                 int32_t other) {
  if (groups->hashes[one] != groups->hashes[other]) return false;
  for (int word = 0; word < removal->strings->words; word++)
    if (word_of_rest(removal, &groups->found[one], word) !=
        word_of_rest(removal, &groups->found[other], word))
      return false;
  return true;
}

/* The leader of a group is the first that was found with its rest. Others have the size 0. */
static void find_leaders(const trx_removal* removal, trx_groups* groups, int32_t found) {
  const uint64_t last_slot = (uint64_t)trx_slots_for(found) - 1;
  int32_t* slots = groups->slots; /* a leader, counted from 1 */
  memset(slots, 0, (last_slot + 1) * sizeof *slots);
  memset(groups->sizes, 0, (size_t)found * sizeof *groups->sizes);
  for (int32_t member = 0; member < found; member++) {
    uint64_t slot = groups->hashes[member] & last_slot;
    while (slots[slot] && !have_one_rest(removal, groups, slots[slot] - 1, member))
      slot = (slot + 1) & last_slot;
    if (!slots[slot]) slots[slot] = member + 1;
    groups->leaders[member] = slots[slot] - 1;
    groups->sizes[slots[slot] - 1]++;
  }
}

/* A counting sort. The size of each leader becomes the next place in its group, or -1. */
static void sort_by_leader(trx_groups* groups, int32_t found, int smallest_group) {
  int32_t* next = groups->sizes;
  int32_t placed = 0;
  for (int32_t member = 0; member < found; member++) {
    const int32_t size = groups->sizes[member];
    next[member] = -1;
    if (size >= smallest_group) {
      next[member] = groups->starts[groups->count++] = placed;
      placed += size;
    }
    int32_t* place = &next[groups->leaders[member]];
    if (*place >= 0) groups->members.at[(*place)++] = groups->found[member];
  }
  groups->starts[groups->count] = placed;
  groups->members.count = placed;
}

trx_rc trx_group_by_rest(const trx_removal* removal, const trx_members* sources,
                         trx_groups* groups) {
  const int64_t ways = trx_removals(removal->strings, removal->taken);
  const int64_t source_count = sources ? sources->count : removal->strings->count;
  int64_t found = 0;
  groups->count = groups->members.count = 0;
  for (int64_t at = 0; at < source_count; at++) {
    const trx_member whole_string = {.amplitude = 1, .string = (int32_t)at};
    if (found + ways > groups->room) TRY(enlarge(groups, found + ways));
    found = take_from(removal, sources ? sources->at[at] : whole_string, groups, found);
  }
  if (found == 0) return TREXIO_SUCCESS;
  TRY(trx_members_reserve(&groups->members, found));
  find_leaders(removal, groups, (int32_t)found);
  sort_by_leader(groups, (int32_t)found, removal->smallest_group);
  return TREXIO_SUCCESS;
}
