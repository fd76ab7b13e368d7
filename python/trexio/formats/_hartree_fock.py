"""Whether orbitals solve the Hartree-Fock equations: evidence for what a file does not state."""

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


class Fock(NamedTuple):
    matrices: Array  # (spin, MO, MO)
    occupied: Array  # (spin, MO), boolean

    def gradient(self) -> float:
        """The largest |Σ_σ F_σ,pq (n_σ,p − n_σ,q)|, which is 0 for a converged SCF."""
        filling = self.occupied.astype(float)
        steps = filling[:, :, None] - filling[:, None, :]
        return largest(np.sum(self.matrices * steps, axis=0))


def over_orbitals(data: Wavefunction, orbitals: Array, fock: Array, occupied: Array) -> Fock:
    """`orbitals` has the axes (MO, AO), and `fock` has (spin, AO, AO)."""
    is_same_set = data.spins[:, None] == data.spins
    return Fock(orbitals @ fock @ orbitals.T * is_same_set, occupied)


def plain_fock(data: Wavefunction) -> Fock | None:
    """Of the determinant of the occupations. None if it is too large, or lacks an ECP or PySCF."""
    try:
        data.require_real_molecule()
        if data["mo.coefficient"].shape[1] > MOST_AOS or atoms_with_hidden_ecp(data):
            return None
        occupied, _ = single_determinant(data)
        mole, matrix = to_mole(data)
        mean_field = extra("pyscf.scf.uhf").UHF(mole)
    except DataError:
        return None
    mean_field.max_memory = 0  # one build needs no stored integrals
    orbitals = data["mo.coefficient"] @ matrix
    densities = np.array([orbitals[row].T @ orbitals[row] for row in occupied])
    fock = mean_field.get_hcore() + mean_field.get_veff(mole, densities)
    return over_orbitals(data, orbitals, fock, occupied)


def has_hartree_fock_levels(data: Wavefunction) -> bool:
    """εᵢ = Fᵢᵢ for the occupied orbitals.

    For restricted open shells, programs take different means of the two spins' Fᵢᵢ.
    """
    fock = plain_fock(data) if "mo.energy" in data else None
    if fock is None:
        return False
    diagonals = np.diagonal(fock.matrices, axis1=1, axis2=2)
    if data.is_unrestricted:
        diagonals = np.choose(data.spins, diagonals)[None]
    levels = data["mo.energy"]
    outside = np.maximum(diagonals.min(axis=0) - levels, levels - diagonals.max(axis=0))
    return bool(np.all(outside[fock.occupied.any(axis=0)] < SAME_LEVEL))


def solves_high_spin_alone(data: Wavefunction) -> bool:
    """Restricted orbitals are converged with parallel spins, and not with half of each spin."""
    fock = plain_fock(data)
    if fock is None:
        return False
    averaged = Fock(np.array([fock.matrices.mean(axis=0)] * 2), fock.occupied)
    return fock.gradient() < CONVERGED_GRADIENT < averaged.gradient()
