"""Files whose writer was killed, as other programs and `trexio recover` find them."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import trexio
from support import ROOT, assert_same, contents, fingerprint, refused, run
from trexio.cli import main

OLD = {"mo.num": 3, "mo.energy": [1, 2, 3], "mo_2e_int.eri": ([[0, 1, 0, 1]], [0.5])}
NEW = {
    "mo.num": 2,
    "mo.energy": [4, 5],
    "mo_2e_int.eri": ([[0, 1, 0, 1], [1, 1, 1, 1]], [0.5, 0.25]),
}
CHANGE = """
with trexio.File(path, "u") as f:
    f.update({"mo.num": 2, "mo.energy": [4, 5]})
    f.append("mo_2e_int.eri", [[1, 1, 1, 1]], [0.25])
"""
REFERENCE_ADDS = """
import sys, trexio
try:
    f = trexio.File(sys.argv[1], "w", int(sys.argv[2]))
except trexio.Error:
    sys.exit(3)
trexio.write_ao_num(f, 7)
trexio.write_mo_2e_int_eri(f, trexio.read_mo_2e_int_eri_size(f), 1, [0, 0, 0, 0], [9.0])
f.close()
"""


def interrupted_files(watcher, back_end, folder, code=CHANGE):
    """One for each system call of the change, killed before it."""
    original = folder / "original"
    with trexio.File(original, "w", back_end) as f:
        f.update(OLD)
    trexio._cp(original, folder / "whole")
    for moment in range(1, len(watcher.calls(code, folder / "whole", TREXIO_SYNC="never")) + 1):
        trexio._cp(original, folder / str(moment))
        watcher.calls(code, folder / str(moment), moment, TREXIO_SYNC="never")
        yield folder / str(moment)


def state_of(path):
    found = contents(path)
    state = OLD if found["mo.num"] == OLD["mo.num"] else NEW
    assert_same(found, state)
    return state


def test_the_reference_refuses_a_half_applied_file_or_finds_a_whole_one(
    watcher, reference, on_disk, tmp_path
):
    outcomes = set()
    for path in interrupted_files(watcher, on_disk, tmp_path):
        before = fingerprint(path)
        state = state_of(path)
        assert fingerprint(path) == before
        add = [reference.python, "-I", "-c", REFERENCE_ADDS, path, str(on_disk)]
        status = subprocess.run(add, capture_output=True).returncode
        outcomes.add((state is NEW, status))
        if status != 0:
            assert state_of(path) is state
            assert trexio.recover(path)
            run(*add)
        indices, values = state["mo_2e_int.eri"]
        expected = state | {"ao.num": 7, "mo_2e_int.eri": ([*indices, [0] * 4], [*values, 9])}
        assert_same(contents(path), expected)
        assert_same(reference.read(path), expected)
    assert {(False, 0), (True, 3), (True, 0)} <= outcomes
    assert {status for _, status in outcomes} == {0, 3}


@pytest.fixture
def half_applied(watcher, on_disk, tmp_path):
    """The first file that has the new state."""
    return next(
        path for path in interrupted_files(watcher, on_disk, tmp_path) if state_of(path) is NEW
    )


def test_the_command_works_in_place(half_applied, capsys):
    inode = half_applied.stat().st_ino
    assert main(["recover", str(half_applied)]) == 0
    assert "recovered" in capsys.readouterr().out
    assert state_of(half_applied) is NEW
    assert half_applied.stat().st_ino == inode
    whole = half_applied.with_name("whole")
    if whole.is_dir():
        assert fingerprint(half_applied) == fingerprint(whole)
    else:
        assert half_applied.stat().st_size == whole.stat().st_size
    before = fingerprint(half_applied)
    assert main(["recover", str(half_applied)]) == 0
    assert "nothing to recover" in capsys.readouterr().out
    assert fingerprint(half_applied) == before


def test_a_half_applied_file_without_its_log_is_refused(half_applied):
    if half_applied.is_dir():
        for hidden in half_applied.glob(".*"):
            hidden.unlink()
    else:
        os.truncate(half_applied, half_applied.stat().st_size - 1)
    for mode in "rw":
        with refused("OPEN_ERROR", "damaged: its writer"):
            trexio.File(half_applied, mode)


def test_a_notice_with_other_line_ends_is_not_overlooked(path):
    trexio._cp(ROOT / "tests" / "released" / "second" / "applying", path)
    notice = path / "metadata.txt"
    notice.write_bytes(notice.read_bytes().replace(b"\n", b"\r\n"))
    with refused("OPEN_ERROR", "has since been edited"):
        trexio.File(path)


@pytest.mark.hdf5
def test_a_commit_gets_its_space_before_it_marks_the_file(tmp_path):
    no_space = "#include <errno.h>\nint fallocate64(void) { errno = ENOSPC; return -1; }"
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "full.so", input=no_space)
    with trexio.File(tmp_path / "file", "w") as f:
        f.update(OLD)
    before = fingerprint(tmp_path / "file")
    code = f"import trexio; path = 'file'{CHANGE}"
    environment = os.environ | {"LD_PRELOAD": str(tmp_path / "full.so")}
    result = run(sys.executable, "-c", code, cwd=tmp_path, env=environment, status=1)
    assert "stays as it was last saved: No space" in result.stderr
    assert fingerprint(tmp_path / "file") == before


def test_recover_creates_nothing_and_respects_a_writer(on_disk, path):
    with pytest.raises(FileNotFoundError):
        trexio.recover(path)
    assert not path.exists()
    with trexio.File(path, "w", on_disk), refused("LOCK_ERROR", "open for writing"):
        trexio.recover(path)


def test_the_tail_of_a_stream_without_a_size_file_is_not_counted(path):
    with trexio.File(path, "w", trexio.TREXIO_TEXT) as f:
        f["csf.coefficient"] = [1, 2]
    (path / "csf_coefficient.txt.size").unlink()
    code = """if True:
        import os, sys, trexio
        f = trexio.File(sys.argv[1], "w")
        f.append("csf.coefficient", [3] * 10**5)
        os._exit(0)"""
    run(sys.executable, "-c", code, path)
    assert (path / "csf_coefficient.txt").stat().st_size > 10**6
    assert_same(contents(path), {"csf.coefficient": [1, 2]})


@pytest.mark.parametrize("name", ["../outside.txt", "/outside.txt", ".lock", "notes.md"])
def test_a_notice_reaches_only_the_files_of_its_folder(watcher, tmp_path, name):
    files = interrupted_files(watcher, trexio.TREXIO_TEXT, tmp_path)
    path = next(path for path in files if "TRXSTEPS" in (path / "metadata.txt").read_text())
    notice = path / "metadata.txt"
    notice.write_text(notice.read_text().replace("end\n", f"remove 0 {name}\nend\n"))
    with refused("FILE_ERROR", "metadata.txt, line 6", "not a step"):
        trexio.File(path, "w")


@pytest.mark.hdf5
@pytest.mark.parametrize(
    "options",
    [
        {"fs_strategy": "fsm", "fs_persist": True},
        {"libver": ("v110", "v110")},
        {"userblock_size": 1024},
    ],
    ids=["persistent free space", "newest superblock", "user block"],
)
def test_other_kinds_of_hdf5_file_survive_a_kill(watcher, tmp_path, options):
    import h5py

    original = tmp_path / "original"
    with h5py.File(original, "w", **options) as f:
        f.create_group("mo").attrs["mo_num"] = 3
        f["junk"], f["more"] = np.ones(1000), np.ones(1000)
        del f["junk"]
    code = """f = trexio.File(path, "u")
f.append("csf.coefficient", [1]), f.flush(), f.append("csf.coefficient", [2] * 10**5)"""
    shutil.copy(original, tmp_path / "whole")
    sizes = set()
    for moment in range(len(watcher.calls(code, tmp_path / "whole", TREXIO_SYNC="never")) + 1):
        path = shutil.copy(original, tmp_path / "cut")
        watcher.calls(code, path, moment, TREXIO_SYNC="never")
        values = list(contents(path).get("csf.coefficient", []))
        sizes.add(len(values))
        with trexio.File(path, "w") as f:
            f.append("csf.coefficient", [3])
        with h5py.File(path, "r+") as f:
            assert_same(f["csf/csf_coefficient"][:], [*values, 3])
            assert_same(f["more"][:], np.ones(1000))
    assert sizes == {0, 1, 1 + 10**5}
