"""What is saved when, and what waits for the device."""

import itertools
import os
import resource
import shutil
import sys
from contextlib import contextmanager, suppress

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
    with full_disk():
        with pytest.raises(OSError, match="File too large"):
            change(f)
            f.flush()
        with pytest.raises(OSError, match="File too large"):
            f.close()
    after = contents(saved)
    assert after.keys() - {"metadata.unsafe"} == before.keys()
    assert_same(after, before)
    assert not trexio.recover(saved)


@pytest.mark.parametrize("change", [assign_integrals, delete_and_write_integrals, add_fields])
def test_half_a_change_is_not_saved_once_there_is_room_again(saved, change):
    f = trexio.File(saved, "u")
    with full_disk(), pytest.raises(OSError, match="File too large"):
        change(f)
    with refused("FILE_ERROR", "stays as it was last saved"):
        f.close()
    assert_same(contents(saved), SAVED)
    assert "mo.type" not in contents(saved)


def test_a_text_file_can_try_again(path):
    with trexio.File(path, "w", trexio.TREXIO_TEXT) as f:
        f.update({"qmc.psi": np.ones(10**5)})
        with full_disk():
            for attempt in (lambda: f.append("csf.coefficient", np.ones(MANY)), f.flush):
                with pytest.raises(OSError, match="File too large"):
                    attempt()
        f.append("csf.coefficient", [2])
    assert_same(contents(path), {"qmc.psi": np.ones(10**5), "csf.coefficient": [2]})


def test_ctrl_c_at_any_moment_of_an_update_loses_nothing_and_parts_nothing(saved):
    def update_until(moment):
        calls = itertools.count()

        def interrupt(*_):
            if next(calls) == moment:
                raise KeyboardInterrupt

        sys.settrace(interrupt)
        try:
            f.update({"mo.num": moment + 3, "mo.coefficient": np.ones((moment + 3, 2))})
        finally:
            sys.settrace(None)

    with trexio.File(saved, "u") as f:
        f.append("csf.coefficient", [1, 2])
        for moment in itertools.count():
            with suppress(KeyboardInterrupt):
                update_until(moment)
                break
            assert f["mo.coefficient"].shape == (f["mo.num"], 2)
    assert moment > 20
    assert_same(contents(saved), {"csf.coefficient": [1, 2], "mo.num": moment + 3})


def test_a_snapshot_of_hard_links_is_left_alone(path, tmp_path):
    with trexio.File(path, "w", trexio.TREXIO_TEXT) as f:
        f["csf.coefficient"] = [1, 2]
    snapshot = shutil.copytree(path, tmp_path / "snapshot", copy_function=os.link)
    before = fingerprint(snapshot)
    with trexio.File(path, "w") as f:
        f.append("csf.coefficient", [3])
    assert not trexio.recover(snapshot)
    assert fingerprint(snapshot) == before
    assert_same(contents(path), {"csf.coefficient": [1, 2, 3]})


def test_output_that_replaces_a_file_is_on_the_device_first(watcher, saved, tmp_path):
    code = f"import trexio.formats; trexio.formats.convert({str(saved)!r}, path, force=True)"
    assert "fsync" not in watcher.calls(code, tmp_path / "out.text")
    files = len(os.listdir(tmp_path / "out.text"))
    assert watcher.calls(code, tmp_path / "out.text").count("fsync") == files + 2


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
