/* The program is started again, and finds the role by its distance from a known function. */
#include <windows.h>

#include "check.h"
#include "child.h"

#define MARK "--child"

int run_child(child_role* role, child_arguments arguments) {
  wchar_t program[4096], command[128];
  STARTUPINFOW start = {.cb = sizeof start};
  PROCESS_INFORMATION child;
  DWORD status;
  fflush(NULL);
  swprintf(command, COUNT(command), L"test " MARK " %ld %ld %ld %ld",
           (long)((intptr_t)role - (intptr_t)run_child), arguments.back_end, arguments.number,
           arguments.option);
  CHECK(GetModuleFileNameW(NULL, program, COUNT(program)) > 0);
  CHECK(CreateProcessW(program, command, NULL, NULL, FALSE, 0, NULL, NULL, &start, &child));
  if (WaitForSingleObject(child.hProcess, 120000) != WAIT_OBJECT_0)
    TerminateProcess(child.hProcess, 1);
  CHECK(GetExitCodeProcess(child.hProcess, &status) && status != STILL_ACTIVE);
  CloseHandle(child.hThread);
  CloseHandle(child.hProcess);
  return (int)status;
}

void play_role_if_child(int count, char** words) {
  if (count != 6 || strcmp(words[1], MARK) != 0) return;
  child_role* role = (child_role*)((intptr_t)run_child + atol(words[2]));
  exit(role((child_arguments){atol(words[3]), atol(words[4]), atol(words[5])}));
}

void die(void) { TerminateProcess(GetCurrentProcess(), KILLED); }
