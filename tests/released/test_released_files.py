"""Files that released versions wrote. Every later version must read them whole, and add to them.

Never write these files again. A release that changes a layout adds a folder of its own.
"""

from pathlib import Path

import numpy as np
import pytest
import trexio
from support import assert_same, contents, fingerprint

FIRST = Path(__file__).parent / "first"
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


@pytest.mark.parametrize(
    "name",
    [
        "text",
        *(
            pytest.param(name, marks=pytest.mark.hdf5)
            for name in ("plain.h5", "compressed.h5", "interrupted.h5")
        ),
    ],
)
def test_the_first_release(name, path):
    """The writer of interrupted.h5 died in its last commit, with the log written but not applied."""
    before = fingerprint(FIRST / name)
    assert_same(contents(FIRST / name), VALUES)
    trexio._cp(FIRST / name, path)
    with trexio.File(path, "w") as f:
        f.append("rdm.2e_dnup", [[3, 2, 1, 0]], [2])
    assert_same(
        contents(path), VALUES | {"rdm.2e_dnup": ([[0, 1, 2, 299], [3, 2, 1, 0]], [1 / 3, 2])}
    )
    assert fingerprint(FIRST / name) == before
