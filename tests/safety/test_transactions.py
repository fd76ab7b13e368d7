"""What is saved when, and what waits for the device."""

import os
import resource
import sys
from contextlib import contextmanager

import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint, refused, run

SAVED = {
    "mo.num": 2,
    "ao.num": 2,
    "mo.coefficient": np.eye(2),
    "mo_2e_int.eri": ([[0, 1, 0, 1]], [0.5]),
}
MANY = 10**6


@contextmanager
def full_disk():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**21, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.fixture
def saved(on_disk, path):
    with trexio.File(path, "w", on_disk) as f:
        f.update(SAVED)
    return path


def update_orbitals(f):
    f.update({"mo.num": MANY, "mo.coefficient": np.ones((MANY, 2))})


def write_orbitals(f):
    trexio.write_mo_num(f, MANY)
    trexio.write_mo_coefficient(f, np.ones((MANY, 2)))


def assign_integrals(f):
    f["mo_2e_int.eri"] = np.zeros((MANY, 4), int), np.ones(MANY)


def delete_and_write_integrals(f):
    trexio.delete_mo_2e_int(f)
    trexio.write_mo_2e_int_eri(f, 0, MANY, np.zeros((MANY, 4), int), np.ones(MANY))


def add_fields(f):
    f.update({"mo.type": "new", "csf.coefficient": np.ones(MANY)})


@pytest.mark.parametrize(
    "change",
    [update_orbitals, write_orbitals, assign_integrals, delete_and_write_integrals, add_fields],
)
def test_a_change_that_fills_the_disk_leaves_the_file_as_last_saved(saved, change):
    before = contents(saved)
    f = trexio.File(saved, "u")
    with full_disk(), pytest.raises(OSError, match="File too large"):
        change(f)
        f.flush()
    with pytest.raises(OSError, match="as it was last saved"):
        f.close()
    after = contents(saved)
    assert after.keys() - {"metadata.unsafe"} == before.keys()
    assert_same(after, before)
    assert not trexio.recover(saved)


def test_an_interrupted_update_is_not_saved(saved):
    def interrupt(frame, event, _):
        if frame.f_code.co_name == "write_value" and frame.f_locals["name"] == "mo.coefficient":
            raise KeyboardInterrupt

    f = trexio.File(saved, "u")
    sys.settrace(interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            f.update({"mo.num": 3, "mo.coefficient": np.ones((3, 2))})
    finally:
        sys.settrace(None)
    with refused("FILE_ERROR", "an update stopped halfway"):
        f.close()
    assert_same(contents(saved), SAVED)


def test_a_replacement_waits_for_flush_or_close(saved):
    code = """if True:
        import os, sys, numpy, trexio
        f = trexio.File(sys.argv[1], "u")
        del f["mo_2e_int.eri"]
        f["mo.num"] = 1000
        for name in ("csf.coefficient", "determinant.coefficient"):
            f.append(name, numpy.ones(10**5))
        os._exit(0)"""
    run(sys.executable, "-c", code, saved)
    assert_same(contents(saved), SAVED)
    assert "csf.coefficient" not in contents(saved)


@pytest.mark.hdf5
def test_memory_is_bounded_while_a_large_stream_is_replaced(path):
    """The new records take the place of the old ones in the file, which must wait for the commit."""
    code = """if True:
        import sys, numpy, trexio
        values, peaks = numpy.empty(10**6), []
        for mode, start in (("w", 0), ("u", 100)):
            with trexio.File(sys.argv[1], mode) as f:
                if mode == "u":
                    del f["csf.coefficient"]
                for step in range(16):
                    values[:] = start + step
                    f.append("csf.coefficient", values)
                assert f.records("csf.coefficient", 5 * 10**6, 5 * 10**6 + 1) == start + 5
            peaks.append(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
        print(peaks[1] - peaks[0])"""
    assert (
        int(run(sys.executable, "-c", code, path).stdout) < 24 * 1024
    )  # KiB, for 128 MB of records
    with trexio.File(path) as f:
        assert [set(np.unique(chunk)) for chunk in f.chunks("csf.coefficient", MANY)] == [
            {100 + step} for step in range(16)
        ]
    assert path.stat().st_size < 140e6
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize(
    ("setting", "is_there", "flushes", "syncs"),
    [
        ("", False, False, False),
        ("", False, True, True),
        ("", True, False, True),
        ("always", False, False, True),
        ("never", True, True, False),
    ],
)
def test_what_waits_for_the_device(watcher, on_disk, path, setting, is_there, flushes, syncs):
    if is_there:
        trexio.File(path, "w", on_disk).close()
    ending = "f.flush()" if flushes else "f.close()"
    code = f"f = trexio.File(path, 'w', {on_disk}); f['mo.num'] = 1; {ending}"
    assert ("fsync" in watcher.calls(code, path, TREXIO_SYNC=setting)) == syncs
    assert contents(path)["mo.num"] == 1


def test_opening_to_write_and_changing_nothing_writes_nothing(watcher, saved):
    trexio.File(saved, "u").close()
    before = fingerprint(saved)
    assert watcher.calls("for mode in 'wu': trexio.File(path, mode).close()", saved) == []
    assert fingerprint(saved) == before


def test_an_unknown_sync_setting_is_refused(on_disk, path, monkeypatch):
    monkeypatch.setenv("TREXIO_SYNC", "yes")
    with refused("OPEN_ERROR", "TREXIO_SYNC must be always, never or unset"):
        trexio.File(path, "w", on_disk)
    assert not path.exists()
