"""File systems whose lock calls fail, and file servers that hold a lease."""

import errno
import fcntl
import os
import subprocess
import sys

import pytest
import trexio
from support import contents, run

# fcntl commands below 5 have nothing to do with locks.
FAILING_LOCKS = """
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
static int fail(void) { puts("asked"); errno = atoi(getenv("LOCK_ERRNO")); return -1; }
int flock(void) { return fail(); }
int fcntl64(int fd, int command, void* argument) {
  return command < atoi(getenv("FIRST_FAILING")) ? syscall(SYS_fcntl, fd, command, argument) : fail();
}
"""
WRITE = "import trexio; f = trexio.File('file', 'w'); f['ao.num'] = 2; f.close()"
F_OFD_GETLK = 36


@pytest.fixture
def failing(tmp_path):
    """The environment of a process whose lock calls fail with an errno."""
    (tmp_path / "locks.c").write_text(FAILING_LOCKS)
    run("cc", "-shared", "-fPIC", "locks.c", "-o", "locks.so", cwd=tmp_path)

    def environment(number, setting="BEST_EFFORT", first_failing=5):
        return os.environ | {
            "LD_PRELOAD": str(tmp_path / "locks.so"),
            "LOCK_ERRNO": str(number),
            "FIRST_FAILING": str(first_failing),
            "HDF5_USE_FILE_LOCKING": setting,
        }

    return environment


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(on_disk, failing, number, tmp_path):
    trexio.File(tmp_path / "file", "w", on_disk).close()
    assert "asked" in run(sys.executable, "-c", WRITE, cwd=tmp_path, env=failing(number)).stdout
    assert contents(tmp_path / "file")["ao.num"] == 2


def test_a_lock_service_that_is_down_stops_a_writer(on_disk, failing, tmp_path):
    trexio.File(tmp_path / "file", "w", on_disk).close()
    result = run(sys.executable, "-c", WRITE, cwd=tmp_path, env=failing(errno.ENOLCK), status=1)
    assert "LockError" in result.stderr and os.strerror(errno.ENOLCK) in result.stderr
    assert "ao.num" not in contents(tmp_path / "file")
    run(sys.executable, "-c", WRITE, cwd=tmp_path, env=failing(errno.ENOLCK, "FALSE"))
    assert contents(tmp_path / "file")["ao.num"] == 2


@pytest.mark.hdf5
@pytest.mark.parametrize("setting", ["TRUE", "1"])
def test_locks_can_be_required(failing, setting, tmp_path):
    environment = failing(errno.ENOSYS, setting)
    assert (
        "cannot lock"
        in run(sys.executable, "-c", WRITE, cwd=tmp_path, env=environment, status=1).stderr
    )


def test_classic_locks_where_the_newer_kind_is_unknown(failing, tmp_path):
    """Copying the folder must not end the lock."""
    hold = """if True:
        import trexio
        f = trexio.File("file", "w", trexio.TREXIO_TEXT)
        trexio._cp("file", "copy")
        print("open", flush=True)
        input()"""
    with subprocess.Popen(
        [sys.executable, "-c", hold],
        cwd=tmp_path,
        env=failing(errno.EINVAL, first_failing=F_OFD_GETLK),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as other:
        assert b"open\n" in other.stdout
        with pytest.raises(trexio.LockError):
            trexio.File(tmp_path / "file")
        other.communicate(b"\n")


HOLD_LEASE = """
import fcntl, os, signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])
fd = os.open(sys.argv[1], os.O_RDWR)
fcntl.fcntl(fd, fcntl.F_SETLEASE, fcntl.F_WRLCK)
print(flush=True)
sys.exit(signal.sigtimedwait([signal.SIGIO], 60) is None)
"""


def test_opening_waits_for_a_lease_to_be_given_up(on_disk, path):
    with trexio.File(path, "w", on_disk) as f:
        f["mo.num"] = 1
    leased = path / "mo.txt" if path.is_dir() else path
    with subprocess.Popen(
        [sys.executable, "-c", HOLD_LEASE, leased], stdout=subprocess.PIPE
    ) as server:
        if not server.stdout.readline():
            pytest.skip("this file system has no leases")
        with trexio.File(path) as f:
            assert f["mo.num"] == 1
            links = {os.path.realpath(f"/dev/fd/{fd}"): int(fd) for fd in os.listdir("/dev/fd")}
            assert not fcntl.fcntl(links[os.path.realpath(leased)], fcntl.F_GETFL) & os.O_NONBLOCK
    assert server.returncode == 0
