"""tools/system-packages.sh, with nothing on its PATH but package managers that only keep a log."""

import re
import shutil
import subprocess

import pytest
from support import ROOT

LOG = 'echo "${0##*/} $*" >> "$LOG"'
# Each has only the package that is called cmake everywhere.
MANAGERS = {
    "apt": {"apt-get": LOG, "dpkg-query": '[ "$4" = cmake ] && echo install ok installed'},
    "dnf": {"dnf": LOG, "rpm": '[ "$3" = cmake ]'},
    "brew": {"brew": f'if [ "$1" = list ]; then [ "$3" = cmake ]; else {LOG}; fi'},
}
WANTED = ["cmake", "libhdf5-dev", "gfortran", "python3-venv"]


def install(folder, programs, packages, user=0):
    for name, body in (programs | {"id": f"echo {user}"}).items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    for name in ("env", "grep"):
        (folder / name).symlink_to(shutil.which(name))
    log = folder / "log"
    log.touch()
    result = subprocess.run(
        [ROOT / "tools" / "system-packages.sh", *packages],
        env={"PATH": str(folder), "LOG": str(log)},
        capture_output=True,
        text=True,
        check=True,
    )
    return result.stdout, log.read_text().splitlines()


@pytest.mark.parametrize(
    ("manager", "user", "command"),
    [
        ("apt", 0, "apt-get install libhdf5-dev gfortran python3-venv"),
        ("dnf", 0, "dnf install hdf5-devel gcc-gfortran"),
        ("brew", 501, "brew install hdf5 gcc"),
    ],
)
def test_what_is_missing_is_installed_under_its_local_name(tmp_path, manager, user, command):
    _, log = install(tmp_path, MANAGERS[manager], WANTED, user)
    assert re.sub(r" -\S+", "", log[-1]) == command


def test_without_the_right_the_command_is_printed(tmp_path):
    output, log = install(tmp_path, MANAGERS["dnf"], WANTED, user=1000)
    assert "sudo dnf install hdf5-devel gcc-gfortran\n" in output
    assert log == []


@pytest.mark.parametrize("manager", MANAGERS)
def test_nothing_is_done_if_nothing_is_missing(tmp_path, manager):
    assert install(tmp_path, MANAGERS[manager], ["cmake"]) == ("", [])


def test_a_failed_installation_is_reported_and_the_build_goes_on(tmp_path):
    output, _ = install(tmp_path, {"brew": "exit 1"}, ["libhdf5-dev"])
    assert "Going on without: hdf5" in output


@pytest.mark.parametrize("manager", ["dnf", "brew"])
def test_every_package_of_the_demo_and_the_tests_is_known(tmp_path, manager):
    makefile = (ROOT / "Makefile").read_text().replace("\\\n", "")
    lists = re.findall(r"^(?:BUILD|SLOW_TEST)_PACKAGES := (.*)", makefile, re.MULTILINE)
    assert len(lists) == 2
    output, _ = install(tmp_path, MANAGERS[manager], [*" ".join(lists).split(), "no-such"])
    assert re.findall(r"Debian's (\S+) is not known", output) == ["no-such"]


def test_another_system_is_told_what_is_expected(tmp_path):
    output, _ = install(tmp_path, {}, WANTED)
    assert "libhdf5-dev gfortran" in output
