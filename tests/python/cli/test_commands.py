import json
import os
import pty
import signal
import subprocess
import sys
import termios
import time

import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint, run, samples
from support.molecules import exported, water
from trexio.wavefunction import Stream

COMMAND = [sys.executable, "-m", "trexio"]


@pytest.fixture
def file(stored):
    return stored(exported(water(), write_mo_eri=True, write_ao_eri=True))


def test_version(command):
    assert (trexio.hdf5_version() or "without HDF5") in command("--version")


def test_show(command, file):
    assert "H2O" in command("show", file)
    facts = json.loads(command("show", file, "--json"))
    assert (facts["electrons_up"], facts["shells"], facts["fields"]["mo.coefficient"]["shape"]) == (
        5,
        "4s 1p",
        [7, 7],
    )
    stored = contents(file)
    assert_same(
        np.loadtxt(command("show", file, "nucleus.coord").splitlines()), stored["nucleus.coord"]
    )
    assert_same(
        json.loads(command("show", file, "mo.coefficient[-1, 1:3]", "--json")),
        stored["mo.coefficient"][-1, 1:3],
    )
    assert_same(
        json.loads(command("show", file, "mo_2e_int.eri[9:2:-3]", "--json"))["indices"],
        stored["mo_2e_int.eri"][0][9:2:-3],
    )
    for request in ("mo.coefficient[7]", "mo.coefficient[a]", "mo.nothing", "qmc.num"):
        assert request.split("[")[0] in command("show", file, request, status=2)


def test_control_characters_do_not_reach_the_terminal(command, stored):
    path = stored(
        exported(water()).changed(
            {"mo.type": "\x1b[2J\x9b", "state.file_name": ["", "\x1b]0;x\x07"]}
        )
    )
    output = (
        command("show", path) + command("show", path, "mo.type") + command("check", path, status=1)
    )
    assert output.replace("\n", "").isprintable()


def test_diff(command, file, stored):
    data = exported(water(), write_mo_eri=True, write_ao_eri=True)
    indices, values = data["mo_2e_int.eri"].whole()
    other = stored(data.changed({"mo_2e_int.eri": Stream.of((indices, values + 1e-7))}))
    assert command("diff", file, other, status=1) == "mo_2e_int.eri: differ by up to 1e-07\n"
    assert command("diff", file, other, "--tolerance", 1e-6) == ""
    assert "mo.energy: only in" in command(
        "diff", file, stored(data.changed({"mo.energy": None})), status=1
    )


def test_the_exit_status_of_check(command, file, stored):
    assert json.loads(command("check", file, "--json"))["ok"]
    assert "failed   nuclear repulsion" in command(
        "check", stored(exported(water()).changed({"nucleus.repulsion": 1})), status=1
    )
    assert "No such file" in command("check", "missing", status=2)
    assert "--tolerance" in command("check", file, "--tolerance", "x", status=2)


def test_energy(command, file):
    assert float(command("energy", file).split()[0]) == pytest.approx(water().e_tot, abs=1e-9)


@pytest.mark.parametrize(
    "options", [[], ["--orbital", "lumo", "--plane", "yz"], ["--weights"]], ids=str
)
def test_plot(command, stored, options):
    from matplotlib.image import imread

    path = stored(
        exported(water()).changed({"determinant.coefficient": Stream.of(np.array([0.8, 0.6]))})
    )
    command("plot", path, "-o", "a.png", *options)
    assert len(np.unique(imread("a.png").reshape(-1, 4), axis=0)) > 100


@pytest.mark.hdf5
def test_between_back_ends_nothing_is_lost(command, path):
    with trexio.File(path, "w") as f:
        f.define(trexio.Field("own.data", "buffered", np.float64, (0,)))
        f.update(samples.every_field() | {"own.data": [np.nan]})
    command("convert", path, "é b.text")
    command("convert", "é b.text", "back.h5", "--compress")
    assert list(contents("back.h5")) == list(contents(path))
    assert_same(contents("back.h5"), contents(path))
    command("diff", path, "é b.text")


@pytest.mark.hdf5
def test_real_files_change_back_end_whole(command, corpus):
    for source in (corpus / "trexio").glob("[tv]*"):
        command("convert", source, "copy", "--to", "hdf5" if source.is_dir() else "text", "--force")
        assert_same(contents("copy"), contents(source))
        command("diff", source, "copy")


def test_nothing_is_replaced_without_force_and_never_a_foreign_folder(command, file, tmp_path):
    command("convert", file, "copy")
    assert "--force" in command("convert", file, "copy", status=2)
    command("convert", "copy", "copy", "--cartesian", "--force")
    (tmp_path / "copy" / "notes.txt").write_text("mine")
    (tmp_path / "empty").mkdir()
    before = fingerprint(tmp_path / "copy")
    for name in ("copy", "empty"):
        assert "not a TREXIO file" in command("convert", file, name, "--force", status=2)
    assert fingerprint(tmp_path / "copy") == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_progress_and_an_interrupt_leaves_nothing(file, tmp_path, number):
    terminal, screen = pty.openpty()
    termios.tcsetwinsize(screen, (24, 80))
    (tmp_path / "a.cube").write_text("old")
    before = sorted(tmp_path.iterdir())
    arguments = ["convert", file, tmp_path / "a.cube", "--spacing", "0.03", "--force"]
    # A background job inherits an ignored SIGINT, which a terminal's Ctrl-C would not meet.
    process = subprocess.Popen(
        [*COMMAND, *arguments],
        stderr=screen,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(screen)
    try:
        assert b"cube:" in os.read(terminal, 4096)
        time.sleep(0.05)
        process.send_signal(number)
        assert process.wait(60) == 128 + number
    finally:
        process.kill()
    assert b"Traceback" not in os.read(terminal, 65536)
    assert (sorted(tmp_path.iterdir()), (tmp_path / "a.cube").read_text()) == (before, "old")


def test_a_closed_pipe_is_quiet(file):
    assert (
        run(
            "sh", "-c", '"$0" -m trexio show "$1" mo_2e_int.eri | head -1', sys.executable, file
        ).stderr
        == ""
    )


def test_the_commands_of_trexio_tools(command, file, stored):
    doubled = exported(water())
    doubled = stored(doubled.changed({"mo.coefficient": 2 * doubled["mo.coefficient"]}))
    assert (
        command("check-mos", "-n", 50, "-b", "text", doubled, status=1)
        == f"Norm of the error: {3 * 7**0.5:.6e}\n"
    )
    assert float(command("check-basis", "--n_points=20", file).split(":")[1]) < 1e-12
    command("convert-to", "-t", "cartesian", "-o", "cartesian", file)
    command("convert-to", "--type", "fcidump", "--output", "dump", "-y", "interleave", "cartesian")
    command(
        "convert-backend",
        "-i",
        "cartesian",
        "-o",
        "dump",
        "-b",
        "text",
        "-s",
        "auto",
        "-j",
        "none.json",
        "-w",
    )
    assert contents("dump")["ao.cartesian"] == 1
