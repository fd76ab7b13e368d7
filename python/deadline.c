#include "deadline.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stddef.h>
#include <unistd.h>

#define SIGNALLED 128

static volatile sig_atomic_t received;
static struct sigaction earlier_action;

static void expire(int number) {
  (void)number;
  _exit(SIGNALLED + received);
}

int deadline_await_signal(int pipe, unsigned seconds) {
  unsigned char number = UCHAR_MAX;
  while (number != SIGINT && number != SIGTERM) {
    const ssize_t size = read(pipe, &number, 1);
    if (size == 0 || number == 0 || (size < 0 && errno != EINTR)) return 0;
  }
  struct sigaction action = {0};
  action.sa_handler = expire;
  sigemptyset(&action.sa_mask);
  received = number;
  sigaction(SIGALRM, &action, &earlier_action);
  alarm(seconds);
  return number;
}

void deadline_lift(void) {
  if (!received) return;
  alarm(0);
  sigaction(SIGALRM, &earlier_action, NULL);
  received = 0;
}
