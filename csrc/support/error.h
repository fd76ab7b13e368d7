/* Exit codes, and the per-thread message that goes with a failure. */
#ifndef TRX_ERROR_H
#define TRX_ERROR_H

#include <inttypes.h>
#include <stddef.h>

#include "basics.h"
#include "trexio.h"

typedef trexio_exit_code trx_rc;

/* Returns at the first failure. A function that holds a resource uses TRY_OR_CLEAN. */
#define TRY(call)                                \
  do {                                           \
    const trx_rc try_rc = (call);                \
    if (try_rc != TREXIO_SUCCESS) return try_rc; \
  } while (0)

#define TRY_OR_CLEAN(call)                             \
  do {                                                 \
    if ((rc = (call)) != TREXIO_SUCCESS) goto cleanup; \
  } while (0)

/* Each records the message and evaluates to the code. The second adds the text of an errno. */
#define trx_fail(code, ...) (trx_set_error(0, __VA_ARGS__), (code))
#define trx_fail_errno(code, number, ...) (trx_set_error((number), __VA_ARGS__), (code))
#define trx_no_memory() trx_fail(TREXIO_ALLOCATION_FAILED, "out of memory")
#define trx_bad_argument(position, problem) \
  trx_fail(trx_invalid_argument(position), "argument %d %s", (position), (problem))

#define REQUIRE(condition, position)                                                              \
  do {                                                                                            \
    if (!(condition)) return trx_bad_argument(position, "is missing, too small or out of range"); \
  } while (0)

void trx_set_error(int number, const char* format, ...) TRX_PRINTF(2, 3);

/* Takes over the message and the errno of another thread. */
void trx_repeat_error(int number, const char* text);

/* Sets a message that lives for ever, and takes no memory: a signal handler may call this. */
void trx_set_fixed_error(const char* text);

/* If rc is a failure, puts "place: " before its message. Returns rc. */
trx_rc trx_locate(trx_rc rc, const char* place);

/* If rc is a failure, ends its message with what to do about a damaged file, once. Returns rc. */
trx_rc trx_advise_salvage(trx_rc rc);
#define TRX_SALVAGE_ADVICE "; `trexio convert --salvage` copies what is sound"
#define trx_fail_damaged(...) trx_advise_salvage(trx_fail(TREXIO_FILE_ERROR, __VA_ARGS__))

static inline trx_rc trx_invalid_argument(int position) {
  if (position <= 5) return TREXIO_INVALID_ARG_1 + position - 1;
  if (position <= 8) return TREXIO_INVALID_ARG_6 + position - 6;
  return TREXIO_INVALID_ARG_9 + position - 9;
}

/* For steps that all run: the code that goes with the message, which is the later failure. */
static inline trx_rc trx_latest(trx_rc earlier, trx_rc later) {
  return later != TREXIO_SUCCESS ? later : earlier;
}

typedef struct {
  trx_rc code;
  const char* text;
} trx_code_text;

extern const trx_code_text trx_code_texts[];

#endif
