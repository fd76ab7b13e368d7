"""Other processes and other threads."""

import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
import trexio
from support import refused, run

HOLD = "import sys, trexio; f = trexio.File(sys.argv[1], sys.argv[2], int(sys.argv[3])); print(flush=True); input()"


@contextmanager
def held_elsewhere(path, mode, back_end, python=(sys.executable,)):
    with subprocess.Popen(
        [*python, "-c", HOLD, path, mode, str(back_end)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as other:
        assert other.stdout.readline()
        yield
        other.communicate(b"\n")


@pytest.fixture
def shared(on_disk, tmp_path):
    with trexio.File(tmp_path / "file", "w", on_disk) as f:
        f["mo.num"] = 1
    return tmp_path / "file"


def test_many_readers_or_one_writer(shared, on_disk):
    with held_elsewhere(shared, "r", on_disk), trexio.File(shared) as reader:
        with refused("LOCK_ERROR", "another process"):
            trexio.File(shared, "w")
        assert reader["mo.num"] == 1
    with held_elsewhere(shared, "w", on_disk):
        for mode in "rwu":
            with pytest.raises(trexio.LockError):
                trexio.File(shared, mode)
    trexio.File(shared, "w").close()


def test_the_reference_as_a_writer_keeps_us_out(shared, on_disk, reference):
    with held_elsewhere(shared, "w", on_disk, (reference.python, "-I")), refused("LOCK_ERROR"):
        trexio.File(shared)


@pytest.mark.hdf5
def test_hdf5_locking_can_be_turned_off(path, monkeypatch):
    with held_elsewhere(path, "w", trexio.TREXIO_HDF5):
        monkeypatch.setenv("HDF5_USE_FILE_LOCKING", "FALSE")
        assert "metadata.package_version" in trexio.File(path)


NO_LOCKS = """
#include <errno.h>
#include <stdio.h>
int flock(void) { puts("asked"); errno = ENOSYS; return -1; }
int fcntl64(int fd, int command) { if (command < 5) return 0; puts("asked"); errno = ENOLCK; return -1; }
"""


def test_a_file_system_without_locks(shared, tmp_path):
    (tmp_path / "no_locks.c").write_text(NO_LOCKS)
    run("cc", "-shared", "-fPIC", "no_locks.c", "-o", "no_locks.so", cwd=tmp_path)
    code = "import trexio; f = trexio.File('file', 'w'); f['ao.num'] = 2; f.close()"
    result = run(
        sys.executable,
        "-c",
        code,
        cwd=tmp_path,
        env=os.environ | {"LD_PRELOAD": str(tmp_path / "no_locks.so")},
    )
    assert "asked" in result.stdout
    assert trexio.File(shared)["ao.num"] == 2


def test_closing_while_another_thread_reads(opener):
    values = np.arange(200_000.0)
    with opener("w") as f:
        f["csf.coefficient"] = values
    for delay in (0, 0.001, 0.02):
        f = opener("r")
        closer = threading.Timer(delay, f.close)
        closer.start()
        with refused("INVALID_ARG_1", "closed"):
            while True:
                assert np.array_equal(f["csf.coefficient"], values)
        closer.join()


def test_other_threads_run_during_a_call(path):
    """With this interval, a thread only loses the interpreter's lock by giving it up."""
    ticks, done, values = [], threading.Event(), np.ones(10**6)

    def tick():
        while not done.is_set():
            ticks.append(None)
            time.sleep(0.0001)

    interval = sys.getswitchinterval()
    with trexio.File(path, "w", trexio.TREXIO_TEXT) as f:
        f.update({"qmc.psi": values})
        sys.setswitchinterval(1000)
        threading.Thread(target=tick).start()
        before = len(ticks)
        f.flush()
        during = len(ticks) - before
        done.set()
        sys.setswitchinterval(interval)
    assert during > 0
