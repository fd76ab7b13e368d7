#include "handles.h"

#include <stdlib.h>
#include <string.h>

static trx_handle* handles_in[TRX_LANE_COUNT];

static trexio_t* next_ticket(int lane) {
  static uintptr_t issued[TRX_LANE_COUNT];
  const uintptr_t first_round = 4; /* small numbers are never handles */
  const uintptr_t round = first_round + issued[lane]++;
  return (trexio_t*)((round * TRX_LANE_COUNT + (uintptr_t)lane) * TRX_TICKET_STEP);
}

static trx_rc open_handle(const char* name, char mode, back_end_t back_end,
                          const trx_source* source, bool salvages, trx_handle** result) {
  trx_handle* handle = calloc(1, sizeof *handle + strlen(name) + 1);
  if (!handle) return trx_locate(trx_no_memory(), name);
  trx_store* store = source || salvages ? NULL : trx_store_find(name, back_end);
  const int lane = store ? store->lane : trx_emptiest_lane();
  handle->ticket = next_ticket(lane);
  handle->mode = mode;
  strcpy(handle->name, name);

  trx_lock_lane(lane);
  trx_count_in_lane(lane, 1);
  trx_rc rc = source     ? trx_store_of_source(name, source, &store)
              : salvages ? trx_store_to_salvage(name, &store)
                         : trx_store_acquire(name, back_end, mode != 'r', &store);
  if (rc == TREXIO_SUCCESS) {
    store->lane = lane;
    handle->store = store;
    handle->next = handles_in[lane];
    handles_in[lane] = handle;
    rc = trx_watch_process(store->back_end);
  }
  trx_unlock_lane(lane);
  if (rc != TREXIO_SUCCESS) return trx_handle_close(handle, rc);
  *result = handle;
  return TREXIO_SUCCESS;
}

trx_rc trx_handle_open(const char* name, char mode, back_end_t back_end, trx_handle** handle) {
  return open_handle(name, mode, back_end, NULL, false, handle);
}

trx_rc trx_handle_open_source(const char* name, const trx_source* source, trx_handle** handle) {
  return open_handle(name, 'r', TREXIO_HDF5, source, false, handle);
}

trx_rc trx_handle_open_to_salvage(const char* name, trx_handle** handle) {
  return open_handle(name, 'r', TREXIO_AUTO, NULL, true, handle);
}

trx_rc trx_handle_close(trx_handle* handle, trx_rc rc) {
  const int lane = trx_lane_of(handle->ticket);
  trx_lock_lane(lane);
  trx_handle_withdraw(handle);
  if (handle->store) rc = trx_latest(rc, trx_store_release(handle->store, handle->mode != 'r'));
  trx_count_in_lane(lane, -1);
  trx_unlock_lane(lane);
  trx_locate(rc, handle->name);
  free(handle);
  return rc;
}

static trx_handle** link_to(const trexio_t* file) {
  trx_handle** link = &handles_in[trx_lane_of(file)];
  while (*link && (*link)->ticket != file) link = &(*link)->next;
  return link;
}

trx_handle* trx_handle_find(const trexio_t* file) { return *link_to(file); }

void trx_handle_withdraw(const trx_handle* handle) {
  trx_handle** link = link_to(handle->ticket);
  if (*link) *link = handle->next;
}
