/* System calls with their retries, and file locks. On failure errno tells the cause. */
#ifndef TRX_SYSTEM_H
#define TRX_SYSTEM_H

#include <sys/types.h>

#include "error.h"

/* Returns the bytes read, which are fewer only at the end of the file, or -1. */
int64_t trx_read_at(int fd, void* bytes, size_t size, int64_t offset);
bool trx_write_at(int fd, const void* bytes, size_t size, int64_t offset);
/* A hint that these bytes are about to be written. */
void trx_expect_write(int fd, size_t size, int64_t offset);

bool trx_resize(int fd, int64_t size);
bool trx_sync(int fd);

/* The size of a regular file, or -1. */
int64_t trx_file_size(int fd);

/* Opens a name inside a folder, or AT_FDCWD, and never waits on a pipe. */
int trx_open_at(int folder, const char* name, int flags);

/* Calls visit with each name in a folder but "." and "..", until it fails. */
typedef trx_rc trx_name_visitor(void* context, const char* name);
trx_rc trx_each_name(int folder, trx_name_visitor* visit, void* context);

/* A file is changed and unlocked only by the process that opened it, until that disowns it. */
bool trx_is_owner(pid_t opener);
void trx_disown_files(void);

/* Each layout has the kind of lock that other programs take on it. */
typedef enum { TRX_LOCK_FLOCK, TRX_LOCK_FCNTL } trx_lock_kind;

/* Never waits, and succeeds on a file system that has no locks. */
trx_rc trx_lock(int fd, trx_lock_kind kind, bool exclusive);

/* Closing is not enough: a forked child would keep the lock alive. */
void trx_unlock(int fd, trx_lock_kind kind);

#endif
