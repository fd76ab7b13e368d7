"""Files that released versions wrote. Every later version must read them whole, and add to them.

Never write these files again. A release that changes a layout adds a folder of its own.
"""

import pickle
from pathlib import Path

import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint
from trexio.wavefunction import DataError

HERE = Path(__file__).parent
VALUES = {
    "metadata.description": "Two lines\nfor Schrödinger",
    "nucleus.label": ["H", ""],
    "nucleus.coord": [[0, 0, -0.7], [5e-324, np.inf, 0.7]],
    "electron.up_num": 1,
    "electron.dn_num": 1,
    "auxbasis.shell_ang_mom": [0, 1],
    "mo.num": 300,
    "mo.spin": np.arange(300) % 2,
    "qmc.psi": np.arange(512) % 4,
    "determinant.list": [[1, 0, 0, 0, 0, -(2**63), 0, 0, 0, 0]],
    "determinant.coefficient": [1.0],
    "rdm.2e_dnup": ([[0, 1, 2, 299]], [1 / 3]),
    "own.steps": [1, 2],
}


def released(name):
    return pytest.param(name, marks=[pytest.mark.hdf5] if name.endswith(".h5") else [])


@pytest.mark.parametrize("recovers", [False, True])
@pytest.mark.parametrize(
    "name",
    [
        released("first/text"),
        released("first/plain.h5"),
        released("first/compressed.h5"),
        released("first/interrupted.h5"),  # the log is written, but not applied
        released("second/applying.h5"),  # the file is marked, and some pages are in place
        released("second/applying"),  # some drafts are in place
        released("second/growing"),  # a stream has lines that are not committed
        released("third/protected.h5"),
        released("third/growing.h5"),  # a mark tells that its tail is not committed
    ],
)
def test_a_released_file(name, recovers, path):
    before = fingerprint(HERE / name)
    assert_same(contents(HERE / name), VALUES)
    trexio._cp(HERE / name, path)
    if recovers:
        assert trexio.recover(path) == any(
            word in name for word in ("interrupted", "second", "growing")
        )
    with trexio.File(path, "w") as f:
        f.append("rdm.2e_dnup", [[3, 2, 1, 0]], [2])
    assert_same(
        contents(path), VALUES | {"rdm.2e_dnup": ([[0, 1, 2, 299], [3, 2, 1, 0]], [1 / 3, 2])}
    )
    assert fingerprint(HERE / name) == before


def packed_values(orbitals):
    """Noise, skewed bytes and repeats, so that the chunks have blocks of every kind."""
    n = np.arange(4500)
    noise = np.random.RandomState(0).randint(0, 2**16, len(n))
    return {
        "mo.num": orbitals,
        "electron.up_num": 1,
        "electron.dn_num": 1,
        "qmc.psi": noise[:1100] / 3,
        "mo_2e_int.eri": (np.column_stack([n // 900, n // 90 % 10, n % 90, n % 7]), 1.0 + noise),
        "determinant.list": np.kron(1 << n[:600, None] % [5, 7], [1] + [0] * (orbitals // 64)),
    }


@pytest.mark.hdf5
@pytest.mark.parametrize(
    ("name", "orbitals"),
    [
        ("second/packed_1.h5", 90),
        ("second/packed_6.h5", 300),
        ("third/chunks.h5", 90),
        ("third/packed.h5", 300),
    ],
)
def test_a_file_whose_chunks_we_made_ourselves(name, orbitals, path):
    values = packed_values(orbitals)
    assert_same(contents(HERE / name), values)
    trexio._cp(HERE / name, path)
    with trexio.File(path, "w") as f:
        f.append("mo_2e_int.eri", *values["mo_2e_int.eri"])
    twice = tuple(np.concatenate([part, part]) for part in values["mo_2e_int.eri"])
    assert_same(contents(path), values | {"mo_2e_int.eri": twice})


def test_pickles_of_the_first_release():
    wavefunction, error, data_error = pickle.loads((HERE / "first" / "objects.pickle").read_bytes())
    assert wavefunction.fields == {"own.steps": [1, 2]}
    assert wavefunction.definitions == {"own.steps": trexio.Field("own.steps", "dense", int, (2,))}
    assert (type(error), error.error) == (trexio.Error, trexio.TREXIO_END)
    assert (type(data_error), str(data_error)) == (DataError, "wrong")
