/* The frame around every call on a handle: the lock, the mode, the field, the message. */
#ifndef TRX_CALL_H
#define TRX_CALL_H

#include "generic.h"
#include "store/catalog.h"
#include "store/commit.h"
#include "store/handles.h"

typedef struct {
  trx_handle* handle;
  trx_store* store;
  trx_entry* entry;
  const trx_field* field;
  trx_target target;
  int lane;
} trx_call;

/* Each takes the lock, even when it fails, and trx_end gives it back. `kinds` are those that the
 * call can serve. */
#define TRX_KIND(name) (1u << TREXIO_KIND_##name)
#define TRX_ANY_KIND (~0u)
trx_rc trx_begin(trx_call* call, const trexio_t* file);
trx_rc trx_begin_closing(trx_call* call, const trexio_t* file); /* a forked child always may */
trx_rc trx_begin_target(trx_call* call, const trexio_t* file, trx_target target);
trx_rc trx_begin_field(trx_call* call, const trexio_t* file, trx_target target, unsigned kinds);
trx_rc trx_end(const trx_call* call, trx_rc rc);

/* Turns a call that has begun to another field. */
trx_rc trx_aim(trx_call* call, trx_target target, unsigned kinds);

/* The position is the one in the named function. */
#define trx_refuse_argument(call, position, problem) \
  trx_locate_argument((call), (position) + (call)->target.extra_arguments, (problem))

static inline trx_rc trx_locate_argument(const trx_call* call, int position, const char* problem) {
  return trx_fail(trx_invalid_argument(position), "%s: argument %d %s", call->target.name, position,
                  problem);
}

static inline trx_rc trx_unknown_name(const char* name) {
  return trx_fail(TREXIO_INVALID_ID, "there is no field named '%s'", name);
}

/* The first checks the mode; the second also that the field may be given a value now. */
trx_rc trx_require_writable(const trx_call* call);
trx_rc trx_require_settable(const trx_call* call);

/* Gives packed strings to the caller in the manner of trexio_field_list. */
trx_rc trx_hand_over(const trx_buffer* packed, char* buffer, int64_t* size);

#endif
