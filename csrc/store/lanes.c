#include "lanes.h"

#include <pthread.h>
#include <stdlib.h>

#include "store.h"
#include "support/process.h"

typedef struct {
  pthread_mutex_t lock;
  bool is_halted; /* by fork or exit, which thus need not hold all the locks at once */
  int handles;
  char padding[64]; /* keeps the next lock out of this one's cache line */
} lane_state;

#define TWICE(...) __VA_ARGS__, __VA_ARGS__
#define TIMES_32(...) TWICE(TWICE(TWICE(TWICE(TWICE(__VA_ARGS__)))))
static lane_state lanes[TRX_LANE_COUNT] = {TIMES_32(TIMES_32({.lock = PTHREAD_MUTEX_INITIALIZER}))};

static pthread_mutex_t opening_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_once_t first_entry = PTHREAD_ONCE_INIT;
static bool is_exiting, needs_exit_handler, watches_fork;
static volatile bool is_exiting_within_call;

/* It rises before a lock is taken and falls after, so a signal handler never waits for itself. */
static TRX_THREAD_LOCAL volatile int depth;
static TRX_THREAD_LOCAL bool is_the_exiting_thread, is_halted_for_fork;

static void close_down(void);
static void watch_fork(void);

static trx_rc refuse_signal_handler(void) {
  trx_set_fixed_error(
      "refused: called from a signal handler or a callback in the middle of another call");
  return TREXIO_LOCK_ERROR;
}

static trx_rc refuse_for_exit(void) {
  return trx_fail(TREXIO_LOCK_ERROR, "refused: the process is exiting");
}

/* The host's own exit handlers may still write. */
static trx_rc admit_during_exit(void) {
  if (!is_the_exiting_thread) return refuse_for_exit();
  if (needs_exit_handler && !trx_at_exit(close_down)) return trx_no_memory();
  needs_exit_handler = false;
  return TREXIO_SUCCESS;
}

trx_rc trx_enter(void) {
  if (++depth > 1) return refuse_signal_handler();
  pthread_once(&first_entry, watch_fork); /* or a child could be born with the lock taken */
  pthread_mutex_lock(&opening_lock);
  return is_exiting || is_exiting_within_call ? admit_during_exit() : TREXIO_SUCCESS;
}

void trx_leave(void) {
  if (depth == 1) pthread_mutex_unlock(&opening_lock);
  depth--;
}

void trx_lock_lane(int lane) { pthread_mutex_lock(&lanes[lane].lock); }

void trx_unlock_lane(int lane) { pthread_mutex_unlock(&lanes[lane].lock); }

/* Whoever halts the lanes holds the opening lock until the fork is over or the files are saved. */
static trx_rc wait_out_halt(int lane) {
  trx_unlock_lane(lane);
  pthread_mutex_lock(&opening_lock);
  const trx_rc rc = is_exiting ? admit_during_exit() : TREXIO_SUCCESS;
  trx_lock_lane(lane);
  pthread_mutex_unlock(&opening_lock);
  return rc;
}

trx_rc trx_enter_lane(int lane) {
  if (++depth > 1) return refuse_signal_handler();
  trx_lock_lane(lane);
  if (is_exiting_within_call) return refuse_for_exit();
  return lanes[lane].is_halted ? wait_out_halt(lane) : TREXIO_SUCCESS;
}

void trx_leave_lane(int lane) {
  if (depth == 1) trx_unlock_lane(lane);
  depth--;
}

/* The lanes are taken in turn, so that the tickets of each last longest. */
int trx_emptiest_lane(void) {
  static int latest;
  int best = latest = (latest + 1) % TRX_LANE_COUNT;
  for (int step = 1; step < TRX_LANE_COUNT && lanes[best].handles > 0; step++) {
    const int lane = (latest + step) % TRX_LANE_COUNT;
    if (lanes[lane].handles < lanes[best].handles) best = lane;
  }
  return best;
}

void trx_count_in_lane(int lane, int change) {
  lanes[lane].handles += change;
  lanes[lane].is_halted = is_exiting;
}

/* Halting waits for the calls that are under way. */
static void set_halted(bool is_halted) {
  for (int lane = 0; lane < TRX_LANE_COUNT; lane++) {
    if (lanes[lane].handles == 0) continue;
    trx_lock_lane(lane);
    lanes[lane].is_halted = is_halted;
    trx_unlock_lane(lane);
  }
}

/* A signal handler may call exit in the middle of one of our calls, when nothing is fit to save. */
static void close_down(void) {
  if (++depth > 1) {
    is_exiting_within_call = true;
    trx_disown_files();
  } else {
    pthread_mutex_lock(&opening_lock);
    is_exiting = is_the_exiting_thread = needs_exit_handler = true;
    set_halted(true);
    trx_stores_close_down();
  }
  trx_leave();
}

void trx_halt_for_fork(void) {
  if (is_halted_for_fork) return;
  is_halted_for_fork = true;
  trx_enter();
  if (depth == 1) set_halted(true);
}

static void enter_before_fork(void) {
  trx_halt_for_fork();
  trx_stores_watch_fork();
}

void trx_resume_after_fork(void) {
  if (!is_halted_for_fork) return;
  is_halted_for_fork = false;
  if (depth == 1) set_halted(is_exiting);
  trx_leave();
}

/* A thread that was just being turned back may have held a lock, and is gone in the child. */
static void leave_in_child(void) {
  is_halted_for_fork = false;
  for (int lane = 0; depth == 1 && lane < TRX_LANE_COUNT; lane++) {
    pthread_mutex_init(&lanes[lane].lock, NULL);
    lanes[lane].is_halted = is_exiting;
  }
  trx_stores_mark_inherited();
  trx_leave();
}

static void watch_fork(void) {
  if (!watches_fork)
    watches_fork = trx_at_fork(enter_before_fork, trx_resume_after_fork, leave_in_child);
}

/* Exit handlers run last to first. Ours must precede the one that a back end's library sets when
 * it starts, so it is set again after the first open of each back end. */
trx_rc trx_watch_process(back_end_t back_end) {
  static unsigned watched_back_ends;
  watch_fork(); /* again, if there was no memory for it */
  if (!watches_fork) return trx_no_memory();
  if (!(watched_back_ends & (1u << back_end)) && !trx_at_exit(close_down)) return trx_no_memory();
  watched_back_ends |= 1u << back_end;
  return TREXIO_SUCCESS;
}
