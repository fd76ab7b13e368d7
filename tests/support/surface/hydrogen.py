"""A small file that gives every command something to say, without HDF5 or an extra."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

import trexio

# The numbers are of the right size and no more: only the form of the answers is recorded.
FIELDS = {
    "metadata.description": "H2",
    "metadata.code": ["none"],
    "nucleus.label": ["H", "H"],
    "nucleus.charge": [1, 1],
    "nucleus.coord": [[0, 0, 0], [0, 0, 1.4]],
    "nucleus.repulsion": 1 / 1.4,
    "electron.up_num": 1,
    "electron.dn_num": 1,
    "pbc.periodic": 0,
    "basis.type": "Gaussian",
    "basis.shell_ang_mom": [0, 0],
    "ao.cartesian": 0,
    "ao.num": 2,
    "mo.num": 2,
    "mo.type": "RHF",
    "mo.occupation": [2, 0],
    "mo_1e_int.core_hamiltonian": [[-1.25, 0], [0, -0.48]],
    "mo_2e_int.eri": ([[0, 0, 0, 0]], [0.67]),
    "determinant.list": [[1, 1]],
    "determinant.coefficient": [1.0],
    "csf.num": 1,
    "state.num": 1,
    "state.energy": -1.12,
}


@contextmanager
def hydrogen_file(changes=()):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hydrogen"
        with trexio.File(path, "w", trexio.TREXIO_TEXT) as file:
            file.update(FIELDS | dict(changes))
        yield path
