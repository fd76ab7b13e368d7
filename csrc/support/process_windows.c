/* process.h on Windows, which has neither fork nor signals for threads. */
#include "process.h"
#include "windows_names.h"

#ifdef _UCRT
#define RUNTIME L"ucrtbase.dll"
#define RUNTIME_AT_EXIT "_crt_atexit"
#else
#define RUNTIME L"msvcrt.dll"
#define RUNTIME_AT_EXIT "atexit"
#endif

pid_t trx_this_process(void) { return (pid_t)GetCurrentProcessId(); }

/* The atexit of a DLL runs its handlers after the other threads have been killed, perhaps with our
 * locks taken. So the handler goes on the list of the process, and this DLL stays loaded for it. */
bool trx_at_exit(trx_handler* handler) {
  static const wchar_t in_this_module;
  typedef int registration(trx_handler*);
  HMODULE self;
  FARPROC found = GetProcAddress(GetModuleHandleW(RUNTIME), RUNTIME_AT_EXIT);
  return found &&
         GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                            &in_this_module, &self) &&
         ((registration*)(trx_handler*)found)(handler) == 0;
}

bool trx_at_fork(trx_handler* before, trx_handler* in_parent, trx_handler* in_child) {
  (void)before, (void)in_parent, (void)in_child;
  return true;
}

long trx_usable_processors(void) {
  DWORD_PTR usable, all;
  long count = 0;
  if (!GetProcessAffinityMask(GetCurrentProcess(), &usable, &all) || usable == 0)
    return (long)GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
  for (; usable; usable &= usable - 1) count++;
  return count;
}

int trx_start_threads(pthread_t* threads, int wanted, void* (*work)(void*), void* context) {
  int started = 0;
  while (started < wanted && pthread_create(&threads[started], NULL, work, context) == 0) started++;
  return started;
}

volatile uint64_t* trx_share_counter(void) { return NULL; }

void trx_unshare_counter(volatile uint64_t* counter) { (void)counter; }

bool trx_is_open_twice(int fd, trx_descriptor_kind kind) {
  (void)fd, (void)kind;
  return false;
}

int trx_count_libraries(bool (*is_wanted)(const char* name)) {
  (void)is_wanted;
  return 0;
}
