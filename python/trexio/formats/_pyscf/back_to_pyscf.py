"""A wave function as PySCF's objects."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._model import Wavefunction
from ..._physics import to_mole
from ..._support import Array


class PyscfOrbitals(NamedTuple):
    """As an SCF object has them: orbitals in columns, and a pair of arrays if they are unrestricted."""

    mol: Any
    mo_coeff: Any
    mo_occ: Any
    mo_energy: Any


def spin_sets(wavefunction: Wavefunction) -> list[Array]:
    """The numbers of the orbitals that PySCF keeps together: all, or those of each spin."""
    spins = (0, 1) if wavefunction.is_unrestricted else (0,)
    return [np.flatnonzero(wavefunction.spins == spin) for spin in spins]


def _arranged(wavefunction: Wavefunction, values: Any) -> Any:
    """From the axes (orbital, ...) to (spin, k-point, ..., orbital).

    There is no axis for the spin of restricted orbitals, nor for a single k-point.
    """
    if values is None:
        return None
    values = np.asarray(values)
    points = np.asarray(wavefunction.get("mo.k_point", np.zeros(wavefunction.orbital_count, int)))
    point_count = points.max() + 1
    by_spin = []
    for orbitals in spin_sets(wavefunction):
        by_point = [values[orbitals[points[orbitals] == k]].T for k in range(point_count)]
        by_spin.append(by_point[0] if point_count == 1 else by_point)
    return tuple(by_spin) if wavefunction.is_unrestricted else by_spin[0]


def to_pyscf(wavefunction: Wavefunction) -> PyscfOrbitals:
    """A Mole or Cell with its basis and ECPs, and the orbitals. What the data lack is None.

    With several k-points, the orbitals of one spin are a list with an array for each.
    """
    mole, matrix = to_mole(wavefunction)  # our AOs = matrix @ PySCF's
    if "mo.coefficient" not in wavefunction:
        return PyscfOrbitals(mole, None, None, None)
    coefficients = wavefunction.complex_array("mo.coefficient") @ matrix
    return PyscfOrbitals(
        mol=mole,
        mo_coeff=_arranged(wavefunction, coefficients),
        mo_occ=_arranged(wavefunction, wavefunction.get("mo.occupation")),
        mo_energy=_arranged(wavefunction, wavefunction.get("mo.energy")),
    )
