"""QMCPACK's orbital file, laid out as its own converter for PySCF does."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._physics import determinant_fields
from ..._support import Array
from .h5py_output import new_hdf5_file
from .qmcpack_species import Species, species_of_atoms
from .trial_function import Determinants, TrialFunction

BASIS_NAME = "LCAOBSet"
RADIAL_GRID = {"grid_type": "log", "grid_ri": 1e-6, "grid_rf": 100, "grid_npts": 1001}


def _put(parent: Any, name: str, values: dict[str, Any]) -> Any:
    """A new group. A scalar is an array of one, an integer has 32 bits, a string a fixed length."""
    group = parent.create_group(name)
    for key, value in values.items():
        array = np.atleast_1d(value.encode() if isinstance(value, str) else value)
        group[key] = array.astype(np.int32) if array.dtype.kind == "i" else array
    return group


def _put_atoms(file: Any, wavefunction: Wavefunction, species: list[Species]) -> None:
    positions = np.asarray(wavefunction["nucleus.coord"], float)
    values = {
        "number_of_atoms": len(positions),
        "number_of_species": len(species),
        "positions": positions,
        "species_ids": species_of_atoms(species),
    }
    atoms = _put(file, "atoms", values)
    for index, kind in enumerate(species):
        charges = {"atomic_number": kind.number, "charge": kind.charge, "core": float(kind.core)}
        _put(atoms, f"species_{index}", {"name": kind.name, **charges})


def _put_basis(parent: Any, name: str, kind: Species, position: Array) -> None:
    """With normalized = no, QMCPACK normalizes the primitives, and not their contraction."""
    is_pure = kind.shells[0].is_pure
    values = {
        "name": "Gaussian",
        "elementType": kind.name,
        "angular": "spherical" if is_pure else "cartesian",
        "expandYlm": "pyscf" if is_pure else "Gamess",
        "normalized": "no",
        "NbBasisGroups": len(kind.shells),
    }
    basis = _put(parent, name, values | RADIAL_GRID)
    for index, shell in enumerate(kind.shells):
        facts = {
            "rid": f"{kind.name}{index}{shell.momentum}",
            "type": "Gaussian",
            "n": index,
            "l": shell.momentum,
            "NbRadFunc": len(shell.exponents),
            "Shell_coord": position,
        }
        radial = _put(basis, f"basisGroup{index}", facts).create_group("radfunctions")
        for number, (exponent, weight) in enumerate(zip(shell.exponents, shell.coefficients)):
            _put(radial, f"DataRad{number}", {"exponent": exponent, "contraction": weight})


def _put_orbitals(
    file: Any, wavefunction: Wavefunction, trial: TrialFunction, coefficients: Array
) -> None:
    group = file.create_group("Super_Twist")
    # Both spins must have as many orbitals as the determinants have bits.
    least = trial.determinants.width if trial.determinants else 0
    for spin, orbitals in enumerate(trial.sets):
        missing = max(least - len(orbitals), 0)
        group[f"eigenset_{spin}"] = np.pad(coefficients[orbitals], ((0, missing), (0, 0)))
        if "mo.energy" in wavefunction:
            energies = np.asarray(wavefunction["mo.energy"], float)[orbitals]
            group[f"eigenval_{spin}"] = np.pad(energies, (0, missing))[None]


def _put_determinants(file: Any, determinants: Determinants) -> None:
    """Bit j of word w is orbital 64 w + j of its spin, as in TREXIO, but words have no sign."""
    count = determinants.count
    size = math.ceil(determinants.width / 64)
    counts = {"NbDet": count, "Nbits": size, "nstate": determinants.width, "nexcitedstate": 1}
    group = _put(file, "MultiDet", counts)
    up = group.create_dataset("CI_Alpha", (count, size), np.uint64)
    down = group.create_dataset("CI_Beta", (count, size), np.uint64)
    coefficients = group.create_dataset("Coeff", (count,), float)
    start = 0
    for table, values in determinants.chunks:
        fields = determinant_fields(table, values, determinants.width)
        words = fields["determinant.list"].whole().view("<u8")
        rows = slice(start, start + len(table))
        up[rows], down[rows], coefficients[rows] = words[:, :size], words[:, size:], values
        start = rows.stop


def write_orbital_file(
    wavefunction: Wavefunction,
    trial: TrialFunction,
    species: list[Species],
    coefficients: Array,
    path: Path,
) -> None:
    """`coefficients` has the axes (MO, function of QMCPACK)."""
    up, down = wavefunction.electrons
    parameters = {
        "ECP": any(kind.ecp for kind in species),
        "IsComplex": False,
        "NbAlpha": up,
        "NbBeta": down,
        "NbTotElec": up + down,
        "spin": up - down,
        "SpinRestricted": len(trial.sets) == 1,
        "Unit": True,  # bohr
        "numAO": coefficients.shape[1],
        "numMO": len(trial.sets[0]),
    }
    with new_hdf5_file(path) as file:
        _put(file, "application", {"code": "TREXIO"})
        _put(file, "PBC", {"PBC": False})
        _put(file, "parameters", parameters)
        _put_atoms(file, wavefunction, species)
        bases = _put(file, "basisset", {"name": BASIS_NAME, "NbElements": len(species)})
        for index, kind in enumerate(species):
            position = np.asarray(wavefunction["nucleus.coord"][kind.atoms[0]], float)
            _put_basis(bases, f"atomicBasisSet{index}", kind, position)
        _put_orbitals(file, wavefunction, trial, coefficients)
        if trial.determinants:
            _put_determinants(file, trial.determinants)
