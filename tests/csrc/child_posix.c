#include <sys/wait.h>

#include "check.h"
#include "child.h"

int run_child(child_role* role, child_arguments arguments) {
  int status;
  fflush(NULL);
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);
    exit(role(arguments));
  }
  CHECK(child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status));
  return WEXITSTATUS(status);
}

void play_role_if_child(int count, char** words) { (void)count, (void)words; }

void die(void) { _exit(KILLED); }
