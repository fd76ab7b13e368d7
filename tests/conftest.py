import itertools
import os
from pathlib import Path

import pytest
import trexio
from support import ROOT
from support.builds import Prefix, shared_prefix
from support.reference import Reference
from support.system_calls import Watcher
from trexio.wavefunction import save

BACK_ENDS = {"hdf5": trexio.TREXIO_HDF5, "text": trexio.TREXIO_TEXT, "memory": trexio.TREXIO_MEMORY}


def pytest_runtest_setup(item):
    if item.get_closest_marker("hdf5") and not trexio.has_back_end(trexio.TREXIO_HDF5):
        pytest.skip("built without HDF5")


def back_ends(*names):
    marks = {"hdf5": pytest.mark.hdf5}
    return [pytest.param(BACK_ENDS[name], id=name, marks=marks.get(name, ())) for name in names]


@pytest.fixture(params=back_ends("hdf5", "text", "memory"))
def back_end(request):
    return request.param


@pytest.fixture(params=back_ends("hdf5", "text"))
def on_disk(request):
    return request.param


@pytest.fixture
def path(tmp_path):
    return tmp_path / "wave function é"


@pytest.fixture
def opener(path, back_end):
    """Opens one file again and again, also one in memory."""
    keeper = []

    def open_file(mode):
        file = trexio.File(path, mode, back_end)
        if back_end == trexio.TREXIO_MEMORY and not keeper:
            keeper.append(trexio.File(path, "r", back_end))
        return file

    yield open_file
    for file in keeper:
        file.close()


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("TREXIO_CORPUS"):
        pytest.skip("TREXIO_CORPUS is not set")
    return Path(os.environ["TREXIO_CORPUS"])


@pytest.fixture(scope="session")
def reference():
    python = ROOT / "build" / "reference" / "bin" / "python"
    if not python.exists():
        pytest.skip("the reference library is not installed; `make test` does that")
    return Reference(python)


@pytest.fixture(scope="session")
def prefix(tmp_path_factory) -> Prefix:
    """The C library installed outside the checkout, with HDF5 if the Python package has it."""
    return shared_prefix(tmp_path_factory, trexio.has_back_end(trexio.TREXIO_HDF5))


@pytest.fixture(scope="session")
def watcher(tmp_path_factory):
    return Watcher(tmp_path_factory.mktemp("watcher"))


@pytest.fixture
def stored(tmp_path):
    """Saves a wave function under a new name."""
    names = itertools.count()

    def store(wavefunction):
        path = tmp_path / f"stored {next(names)}"
        save(wavefunction, path, trexio.TREXIO_TEXT)
        return path

    return store
