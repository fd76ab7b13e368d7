import io
import json
import sys
import time

import pytest
import trexio
from pyscf.tools import molden
from support.mistakes import sound, times
from support.molecules import water
from trexio import checks
from trexio._support import progress_on_terminal, status_line, track
from trexio.checks import _operators
from trexio.formats import write


@pytest.fixture
def good(stored):
    return stored(sound("ROHF"))


@pytest.fixture
def bad(stored):
    return stored(sound("ROHF").changed({"nucleus.repulsion": 1.0, "state.energy": None}))


def test_a_warning_fails_only_if_strict(command, stored):
    data = sound("determinants")
    path = stored(data.changed(times("determinant.coefficient", 0.994)(data)))
    lines = command(path).out.splitlines()
    assert [line.split()[1:3] for line in lines if line.startswith("warning")] == [
        ["determinant", "norm"]
    ]
    passed = sum(line.startswith("passed") for line in lines)
    skipped = sum(line.startswith("skipped") for line in lines)
    assert lines[-1] == f"{passed} passed, 1 warned, 0 failed, {skipped} skipped"
    assert json.loads(command(path, "--json").out)["ok"]
    assert not json.loads(command(path, "--json", "--strict", status=1).out)["ok"]


def test_several_files_are_all_checked_and_the_worst_sets_the_status(command, good, bad):
    assert command(good, good).out.endswith("2 files: 2 ok, 0 not ok, 0 unreadable\n")
    command(bad, good, status=1)
    output = command("missing", bad, good, "--json", status=2)
    assert "missing" in output.err
    reports = [json.loads(line) for line in output.out.splitlines()]
    assert [(each["file"], each["ok"]) for each in reports] == [
        ("missing", False),
        (str(bad), False),
        (str(good), True),
    ]


def test_a_required_check_must_run(command, good):
    command(good, "--require", "energy", "--require", "mo-orthonormality")
    assert "required, but skipped" in command(good, "--require", "RDM traces", status=1).out
    assert "RDM traces" in command(good, "--require", "traces", status=2).err


def test_a_long_check_waits_for_all(command, stored, monkeypatch):
    path = stored(sound("MO integrals"))
    # Water has 21 primitive functions in this basis, and a transformation takes two passes.
    monkeypatch.setattr(_operators, "SECONDS_FOR_200_PRIMITIVES", 300 * (200 / 21) ** 3)
    lines = command(path).out.splitlines()
    (line,) = (line for line in lines[:-1] if "two-electron integrals  " in line)
    assert line.startswith("skipped")
    assert "about 10 min" in line
    assert "untested without --all" in lines[-1]
    command(path, "--require", "two-electron integrals", status=1)
    assert "untested" not in command(path, "--require", "two-electron integrals", "--all").out


def test_the_last_line_says_what_a_missing_extra_left_untested(command, stored, monkeypatch):
    data = sound("HF").changed({"ao_2e_int.eri": None})
    path, spoilt = stored(data), stored(data.changed(times("ao_1e_int.dipole_x", -1)(data)))
    monkeypatch.setitem(sys.modules, "pyscf.gto", None)
    untested = "untested without the pyscf extra: one-electron integrals, energy, orbital energies"
    assert command(path).out.endswith(f"{untested}\n")
    assert "dipole_x has the wrong sign" in command(spoilt, status=1).out


@pytest.mark.parametrize(("text", "words"), [("nan", "must be a number"), ("-1", "negative")])
def test_a_bad_tolerance_is_refused_for_what_it_is(command, good, text, words):
    assert words in command(good, "--tolerance", text, status=2).err
    with pytest.raises(trexio.Error, match="tolerance"):
        checks.check(good, float(text))


def test_a_foreign_file_is_checked_and_not_just_refused(command, tmp_path):
    calculation = water()
    molden.from_scf(calculation, tmp_path / "good")
    command(tmp_path / "good", "--strict", "--require", "MO orthonormality")
    molden.from_mo(calculation.mol, tmp_path / "bad", 1.1 * calculation.mo_coeff)
    assert "squared norm 1.21" in command(tmp_path / "bad", status=1).out


def test_the_link_of_a_state_is_followed(command, tmp_path):
    write(sound("states"), tmp_path / "cas.text")
    command(tmp_path / "cas.text", "--strict", "--require", "linked states")
    excited = tmp_path / "cas_state_1.text"
    command(excited, "--strict", "--require", "energy", "--require", "MO orthonormality")
    (tmp_path / "cas.text").rename(tmp_path / "moved")
    assert "cas.text" in command(excited, status=1).out


class Terminal(io.StringIO):
    def isatty(self):
        return True


def wait_for(words, terminal):
    deadline = time.monotonic() + 30
    while words not in terminal.getvalue():
        assert time.monotonic() < deadline, terminal.getvalue()
        time.sleep(0.01)


def test_progress_is_drawn_while_the_work_is_busy_and_erased_before_output(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(status_line, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(status_line, "REDRAW_SECONDS", 0.01)
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(sys, "stdout", terminal)
    with progress_on_terminal():
        wait_for("working [00:0", terminal)
        for step in track(range(2), "steps", 2):
            wait_for(f"{step}/2", terminal)
        print("result")
    *_, erasure, rest = terminal.getvalue().split("result")[0].split("\r")
    assert (erasure.strip(), rest) == ("", "")
    assert len(erasure) > len("steps")


def test_no_progress_is_drawn_into_a_pipe(capsys, monkeypatch):
    monkeypatch.setattr(status_line, "QUIET_SECONDS", 0)
    monkeypatch.setattr(status_line, "REDRAW_SECONDS", 0.001)
    with progress_on_terminal():
        time.sleep(0.05)
    assert capsys.readouterr().err == ""
