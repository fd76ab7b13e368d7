"""Runs Python code in a process whose system calls are watched, or that is killed at one of them."""

import os
import subprocess
import sys

from . import run

SHIM = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static void note(const char* name) {
  static int count;
  if (++count == atoi(getenv("KILL_AT"))) raise(SIGKILL);
  dprintf(1, "%s\n", name);
}
#define WATCH(result, name, parameters, arguments) \
  result name parameters { \
    note(#name); \
    return ((result (*) parameters)dlsym(RTLD_NEXT, #name)) arguments; \
  }
WATCH(ssize_t, pwrite64, (int a, const void* b, size_t c, off64_t d), (a, b, c, d))
WATCH(ssize_t, pwritev64, (int a, const void* b, int c, off64_t d), (a, b, c, d))
WATCH(int, ftruncate64, (int a, off64_t b), (a, b))
WATCH(int, fsync, (int a), (a))
WATCH(int, unlinkat, (int a, const char* b, int c), (a, b, c))
WATCH(int, renameat, (int a, const char* b, int c, const char* d), (a, b, c, d))
WATCH(int, renameat2, (int a, const char* b, int c, const char* d, unsigned e), (a, b, c, d, e))
"""


class Watcher:
    def __init__(self, folder):
        self.shim = folder / "shim.so"
        run("cc", "-shared", "-fPIC", "-xc", "-", "-o", self.shim, "-ldl", input=SHIM)

    def calls(self, code, path, kill_at=0, **environment):
        """The names of the calls that change files, up to the one before the kill."""
        result = subprocess.run(
            [sys.executable, "-c", f"import sys, trexio; path = sys.argv[1]\n{code}", path],
            env=os.environ | environment | {"LD_PRELOAD": str(self.shim), "KILL_AT": str(kill_at)},
            capture_output=True,
            text=True,
        )
        assert result.returncode == (-9 if kill_at else 0), result.stderr
        return result.stdout.split()
