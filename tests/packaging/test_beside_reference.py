"""Our distribution has the reference's name. What pip makes of the two in one environment."""

import re

import pytest
from support import run
from support.builds import Environment

pytestmark = [pytest.mark.slow, pytest.mark.hdf5, pytest.mark.xdist_group("beside_reference")]

REFERENCE = "trexio==2.6.1"
IDENTIFY = """
import importlib.metadata, trexio
with trexio.File("new.h5", "u", trexio.TREXIO_HDF5) as f:
    stored = trexio.read_metadata_package_version(f)
print(importlib.metadata.version("trexio"), trexio.__version__, stored, hasattr(trexio.File, "update"))
"""
OWNED = """
import importlib.metadata
for file in importlib.metadata.files("trexio"):
    print(file.locate().resolve())
"""


@pytest.fixture(scope="module")
def with_dependencies(tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("beside"))
    environment.install("cffi", "numpy", "tqdm")
    return environment


@pytest.fixture
def environment(with_dependencies):
    yield with_dependencies
    with_dependencies.pip("uninstall", "--yes", "trexio", "trexio-tools")


def installed(environment, folder):
    """Whose library is imported. No file of the other one may be left."""
    (folder / "new.h5").unlink(missing_ok=True)
    answer = environment.python("-c", IDENTIFY, cwd=folder).stdout
    distribution, module, stored, has_update = answer.split()
    assert module == stored == "2.6.1"

    owned = set(environment.python("-c", OWNED, cwd=folder).stdout.splitlines())
    present = {
        str(path.resolve())
        for path in environment.path.rglob("*")
        if "trexio" in str(path.relative_to(environment.path))
        and path.is_file()
        and path.parent.name != "__pycache__"
    }
    assert present and present <= owned

    if has_update == "True":
        assert re.fullmatch(r"2\.6\.1\+independent\.\d+", distribution)
        return "ours"
    assert distribution == "2.6.1"
    return "reference"


def test_ours_replaces_the_reference(environment, wheel, tmp_path):
    environment.install(REFERENCE)
    assert installed(environment, tmp_path) == "reference"
    environment.install(wheel)
    assert installed(environment, tmp_path) == "ours"


def test_ours_satisfies_a_request_for_the_reference(environment, wheel, tmp_path):
    environment.install(wheel)
    for request in ([REFERENCE], ["trexio"], ["--upgrade", "trexio>=2.5,<=2.6.1"]):
        assert "Requirement already satisfied: trexio" in environment.install(*request).stdout
    assert installed(environment, tmp_path) == "ours"


def test_the_reference_replaces_ours_when_forced(environment, wheel, tmp_path):
    environment.install(wheel)
    assert installed(environment, tmp_path) == "ours"
    environment.install("--force-reinstall", "--no-deps", REFERENCE)
    assert installed(environment, tmp_path) == "reference"


def test_the_module_is_our_command_after_trexio_tools_took_the_script(environment, wheel):
    script = environment.path / "bin" / "trexio"
    environment.install(wheel)
    ours = script.read_bytes()
    version = run(script, "--version", env=environment.variables).stdout
    assert "2.6.1" in version

    environment.install("--no-deps", "trexio-tools")
    assert script.read_bytes() != ours
    assert environment.python("-m", "trexio", "--version").stdout == version

    environment.install("--force-reinstall", "--no-deps", wheel)
    assert script.read_bytes() == ours
