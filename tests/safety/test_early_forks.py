"""A child that is forked while another thread makes the first call of the process."""

import os
import sys

import pytest
from support import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and LD_PRELOAD")

# Keeps an open going for a while after it has made the file.
SLOW_WRITES = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <unistd.h>
ssize_t pwrite64(int fd, const void* bytes, size_t size, off64_t offset) {
  static int count;
  if (count++ == 0) usleep(200000);
  return ((__typeof__(&pwrite64))dlsym(RTLD_NEXT, "pwrite64"))(fd, bytes, size, offset);
}
"""

START = """
import os, signal, sys, threading, time, trexio
def create(name):
    trexio.File(name, "w", int(sys.argv[1])).close()
"""
WHILE_LOADING = """
is_loading = threading.Event()
def linger(event, arguments):
    if event == "import" and arguments[0] == "trexio._core" and arguments[1]:
        is_loading.set()
        time.sleep(0.1)
sys.addaudithook(linger)
threading.Thread(target=create, args=["parent"]).start()
assert is_loading.wait(60)
"""
WHILE_OPENING = """
trexio.has_back_end(0)
threading.Thread(target=create, args=["parent"]).start()
while not os.path.exists("parent"):
    time.sleep(0.001)
"""
FORK = """
if os.fork() == 0:
    signal.alarm(30)
    create("child")
    os._exit(0)
assert os.wait()[1] == 0
"""


@pytest.fixture(scope="module")
def slow_writes(tmp_path_factory):
    shim = tmp_path_factory.mktemp("slow") / "shim.so"
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", shim, "-ldl", input=SLOW_WRITES)
    return os.environ | {"LD_PRELOAD": str(shim)}


@pytest.mark.parametrize("moment", [WHILE_LOADING, WHILE_OPENING], ids=["loading", "opening"])
def test_the_child_can_use_the_library(moment, on_disk, tmp_path, slow_writes):
    run(sys.executable, "-c", START + moment + FORK, on_disk, cwd=tmp_path, env=slow_writes)
    assert (tmp_path / "child").exists()
