/* This process: which files are its own, and what else lives in it. */
#ifndef TRX_PROCESS_H
#define TRX_PROCESS_H

#include <pthread.h>

#include "system.h"

/* A file is changed and unlocked only by the process that opened it, until that disowns it. */
pid_t trx_this_process(void);
bool trx_is_owner(pid_t opener);
void trx_disown_files(void);

/* Exit handlers run last to first, while the other threads are still alive. */
typedef void trx_handler(void);
bool trx_at_exit(trx_handler* handler);
bool trx_at_fork(trx_handler* before, trx_handler* in_parent, trx_handler* in_child);

long trx_usable_processors(void);

/* Threads that take no signal. Returns how many could be started. */
int trx_start_threads(pthread_t* threads, int wanted, void* (*work)(void*), void* context);

/* A number that a process and the children that it forks later all see; or NULL. */
volatile uint64_t* trx_share_counter(void);
void trx_unshare_counter(volatile uint64_t* counter);

/* What another descriptor of this process must be like to count. HDF5's stay open across exec. */
typedef struct {
  bool is_writable, survives_exec;
} trx_descriptor_kind;

/* Whether the process has the file of `fd` open a second time. False if the system cannot tell. */
bool trx_is_open_twice(int fd, trx_descriptor_kind kind);

/* The loaded shared libraries whose file name passes a test; 0 if the system cannot tell. */
int trx_count_libraries(bool (*is_wanted)(const char* name));

#endif
