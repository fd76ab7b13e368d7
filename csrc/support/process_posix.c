/* process.h on POSIX systems. */
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "process.h"

#ifdef __linux__
#include <link.h>
#endif

pid_t trx_this_process(void) { return getpid(); }

bool trx_at_exit(trx_handler* handler) { return atexit(handler) == 0; }

bool trx_at_fork(trx_handler* before, trx_handler* in_parent, trx_handler* in_child) {
  return pthread_atfork(before, in_parent, in_child) == 0;
}

long trx_usable_processors(void) {
#ifdef CPU_COUNT
  cpu_set_t usable;
  if (sched_getaffinity(0, sizeof usable, &usable) == 0) return CPU_COUNT(&usable);
#endif
  return sysconf(_SC_NPROCESSORS_ONLN);
}

int trx_start_threads(pthread_t* threads, int wanted, void* (*work)(void*), void* context) {
  sigset_t every_signal, mask;
  int started = 0;
  sigfillset(&every_signal);
  pthread_sigmask(SIG_SETMASK, &every_signal, &mask);
  while (started < wanted && pthread_create(&threads[started], NULL, work, context) == 0) started++;
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
  return started;
}

volatile uint64_t* trx_share_counter(void) {
  void* memory =
      mmap(NULL, sizeof(uint64_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  return memory == MAP_FAILED ? NULL : memory;
}

void trx_unshare_counter(volatile uint64_t* counter) {
  if (counter) munmap((void*)counter, sizeof *counter);
}

typedef struct {
  int fd;
  trx_identity identity;
  trx_descriptor_kind kind;
} twin_search;

/* Gives TREXIO_END, which stops the listing, at a match. */
static trx_rc compare_descriptor(void* context, const char* number) {
  const twin_search* search = context;
  const int fd = atoi(number);
  trx_status status;
  if (fd == search->fd) return TREXIO_SUCCESS;
  if (search->kind.survives_exec && (fcntl(fd, F_GETFD) & FD_CLOEXEC)) return TREXIO_SUCCESS;
  if (search->kind.is_writable && (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY)
    return TREXIO_SUCCESS;
  return trx_examine_open(fd, &status) && trx_is_same_file(status.identity, search->identity)
             ? TREXIO_END
             : TREXIO_SUCCESS;
}

bool trx_is_open_twice(int fd, trx_descriptor_kind kind) {
  trx_status status;
  if (!trx_examine_open(fd, &status)) return false;
  const int folder = trx_open_at(AT_FDCWD, "/dev/fd", O_RDONLY | O_DIRECTORY);
  if (folder < 0) return false;
  twin_search search = {fd, status.identity, kind};
  const bool is_found = trx_each_name(folder, compare_descriptor, &search) == TREXIO_END;
  trx_close(folder);
  return is_found;
}

#ifdef __linux__
typedef struct {
  bool (*is_wanted)(const char* name);
  int count;
} library_search;

static int count_library(struct dl_phdr_info* library, size_t size, void* context) {
  library_search* search = context;
  const char* slash = strrchr(library->dlpi_name, '/');
  (void)size;
  if (search->is_wanted(slash ? slash + 1 : library->dlpi_name)) search->count++;
  return 0;
}

int trx_count_libraries(bool (*is_wanted)(const char* name)) {
  library_search search = {is_wanted, 0};
  dl_iterate_phdr(count_library, &search);
  return search.count;
}
#else
int trx_count_libraries(bool (*is_wanted)(const char* name)) {
  (void)is_wanted;
  return 0;
}
#endif
