"""Other processes and other threads."""

import multiprocessing
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
import trexio
from support import contents, fingerprint, refused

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


def test_the_reference_as_a_reader_of_text_is_not_called_a_writer(path, reference):
    trexio.File(path, "w", trexio.TREXIO_TEXT).close()
    with held_elsewhere(path, "r", trexio.TREXIO_TEXT, (reference.python, "-I")):
        with refused("LOCK_ERROR", "only reads") as caught:
            trexio.File(path)
        assert "writing" not in str(caught.value)


@pytest.mark.hdf5
@pytest.mark.parametrize("locking", [True, False])
def test_a_file_that_h5py_has_open_in_this_process(path, locking):
    import h5py

    trexio.File(path, "w").close()
    with h5py.File(path, "r+", locking=locking):
        for mode in "rw":
            with refused("LOCK_ERROR", "this program has it open through HDF5"):
                trexio.File(path, mode)
    with open(path, "r+b"):
        trexio.File(path, "w").close()


def test_a_name_that_passes_to_another_file(shared, on_disk, tmp_path):
    moved = tmp_path / "moved"
    with trexio.File(shared) as reader:
        shared.rename(moved)
        with trexio.File(shared, "w", on_disk) as newcomer:
            newcomer["mo.num"] = 2
        before = fingerprint(shared)
        with trexio.File(moved, "u") as writer:
            writer["mo.num"] = 3
            moved.rename(tmp_path / "moved again")
        assert reader["mo.num"] == 3
    assert fingerprint(shared) == before
    assert contents(tmp_path / "moved again")["mo.num"] == 3
    assert not moved.exists()


@pytest.mark.parametrize("mode", ["r", "u"])
def test_a_forked_child_reads_right_values_or_none(on_disk, path, mode):
    values = np.arange(300_000.0)
    with trexio.File(path, "w", on_disk) as f:
        f["csf.coefficient"] = values
    f = trexio.File(path, mode)
    turn, answers = multiprocessing.Pipe()

    def read_twice():
        answers.send(np.array_equal(f["csf.coefficient"], values))
        answers.recv()
        with refused("LOCK_ERROR", "changed since the fork"):
            f["csf.coefficient"]
        f.close()

    child = multiprocessing.get_context("fork").Process(target=read_twice)
    child.start()
    assert turn.poll(60) and turn.recv()
    if mode == "r":
        f.close()
        f = trexio.File(path, "u")
    f["csf.coefficient"] = -values
    f.close()
    turn.send(None)
    child.join()
    assert child.exitcode == 0
    assert np.array_equal(contents(path)["csf.coefficient"], -values)


def test_one_thread_flushes_while_another_updates(on_disk, path):
    with trexio.File(path, "u", on_disk) as f, ThreadPoolExecutor(1) as pool:

        def update():
            for size in range(1, 200):
                f.update({"mo.num": size, "mo.energy": np.zeros(size)})

        updating = pool.submit(update)
        while not updating.done():
            f.flush()
        updating.result()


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
