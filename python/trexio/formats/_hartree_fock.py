"""Whether orbitals solve the SCF equations: evidence for what a file does not state."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._physics import atoms_with_hidden_ecp, single_determinant, to_mole
from .._support import Array, DataError, extra, largest

MOST_AOS = 150  # beyond this, a Fock matrix would take much longer than the import
# In hartree. Fitted integrals and loose convergence stay below these. A functional moves the levels
# by several hundredths at least.
SAME_LEVEL = 5e-3
CONVERGED_GRADIENT = 1e-3
GRID_LEVEL = 2  # of PySCF; its error is well below both


class Fock(NamedTuple):
    matrices: Array  # (spin, MO, MO)
    occupied: Array  # (spin, MO): the electrons in each, boolean for a determinant

    def gradient(self) -> float:
        """The largest |Σ_σ F_σ,pq (n_σ,p − n_σ,q)|, which is 0 for a converged SCF."""
        filling = self.occupied.astype(float)
        steps = filling[:, :, None] - filling[:, None, :]
        return largest(np.sum(self.matrices * steps, axis=0))


def over_orbitals(data: Wavefunction, orbitals: Array, fock: Array, occupied: Array) -> Fock:
    """`orbitals` has the axes (MO, AO), and `fock` has (spin, AO, AO)."""
    is_same_set = data.spins[:, None] == data.spins
    return Fock(orbitals @ fock @ orbitals.T * is_same_set, occupied)


def fock_matrices(data: Wavefunction, filling: Array, functional: str | None = None) -> Array:
    """With the axes (spin, MO, MO), for the electrons that `filling` gives each (spin, MO).

    They are Hartree-Fock's unless a functional is named.
    """
    mole, matrix = to_mole(data)
    if functional is None:
        mean_field = extra("pyscf.scf.uhf").UHF(mole)
    else:
        mean_field = extra("pyscf.dft.uks").UKS(mole, xc=functional)
        mean_field.grids.level = GRID_LEVEL
    mean_field.max_memory = 0  # one build needs no stored integrals
    orbitals = data["mo.coefficient"] @ matrix
    densities = np.array([(orbitals.T * row) @ orbitals for row in filling])
    fock = mean_field.get_hcore() + mean_field.get_veff(mole, densities)
    return over_orbitals(data, orbitals, fock, filling).matrices


def fock_of(data: Wavefunction, functional: str | None = None) -> Fock | None:
    """Of the determinant of the occupations. None if it is too large, or lacks an ECP or PySCF."""
    try:
        data.require_real_molecule()
        if data["mo.coefficient"].shape[1] > MOST_AOS or atoms_with_hidden_ecp(data):
            return None
        occupied, _ = single_determinant(data)
        return Fock(fock_matrices(data, occupied, functional), occupied)
    except DataError:
        return None


def has_levels_of(data: Wavefunction, fock: Fock) -> bool:
    """εᵢ = Fᵢᵢ for the occupied orbitals.

    For restricted open shells, programs take different means of the two spins' Fᵢᵢ.
    """
    diagonals = np.diagonal(fock.matrices, axis1=1, axis2=2)
    if data.is_unrestricted:
        diagonals = np.choose(data.spins, diagonals)[None]
    levels = data["mo.energy"]
    outside = np.maximum(diagonals.min(axis=0) - levels, levels - diagonals.max(axis=0))
    return bool(np.all(outside[fock.occupied.any(axis=0)] < SAME_LEVEL))


def has_hartree_fock_levels(data: Wavefunction) -> bool:
    fock = fock_of(data) if "mo.energy" in data else None
    return fock is not None and has_levels_of(data, fock)
