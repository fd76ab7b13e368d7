/* Takes electrons out of strings, and brings together those that leave the same rest. */
#ifndef TRX_RESTS_H
#define TRX_RESTS_H

#include "expansion.h"

/* A string with an amplitude, and the last two orbitals from which electrons were taken. */
typedef struct {
  double amplitude;
  int32_t string;
  uint16_t first, second;
} trx_member;

typedef struct {
  trx_member* at;
  int64_t count, room;
} trx_members;

/* Makes room for this many in all. */
trx_rc trx_members_reserve(trx_members* members, int64_t count);

/* Zeroed at first, and then used again and again. */
typedef struct {
  trx_members members; /* group after group */
  int32_t* starts;     /* group g has the members from starts[g] to starts[g + 1] - 1 */
  int64_t count;

  /* Working space, for as many members as `room` says. */
  int64_t room;
  trx_member* found;
  uint64_t* hashes;
  int32_t *leaders, *sizes, *slots;
} trx_groups;

typedef struct {
  const trx_strings* strings;
  const uint64_t* marks;
  int taken;           /* 0, 1 or 2 electrons */
  int smallest_group;  /* smaller ones are left out */
  int64_t part, parts; /* the rests are dealt into parts by their hash, and one is wanted */
} trx_removal;

/* The number of ways to take that many electrons from one string. */
int64_t trx_removals(const trx_strings* strings, int taken);

/* Each way to take electrons from a source gives a member, whose amplitude has the sign from their
 * places. If `sources` is NULL, they are all strings, with the amplitude 1. Rests are compared in
 * full, so equal hashes do no harm. */
trx_rc trx_group_by_rest(const trx_removal* removal, const trx_members* sources,
                         trx_groups* groups);
void trx_groups_release(trx_groups* groups);

#endif
