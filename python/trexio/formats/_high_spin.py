"""Whether the electrons of singly occupied orbitals have parallel spins.

An open-shell singlet has the same occupations, and so has a level that smearing has half filled.
"""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._physics import to_mole
from .._support import Array, largest
from ._hartree_fock import (
    CONVERGED_GRADIENT,
    SAME_LEVEL,
    Fock,
    fock_matrices,
    fock_of,
    has_levels_of,
)

COMMON_FUNCTIONALS = ("B3LYPG", "PBE", "PBE0", "BLYP", "BP86", "LDA,VWN")  # as PySCF names them
# A ratio of gradients that another grid or loose convergence does not explain. The orbitals of an
# open-shell singlet, whose energy is 2 E(↑↓) − E(↑↑), would give 1/2.
CLEARLY_WORSE = 3
# In hartree.
LEAST_EXCHANGE = 1e-3
SAME_ENERGY = 1e-5


def _turned(occupied: Array) -> Array:
    """The filling of (spin, MO) with the last open shell turned over."""
    turned = occupied.copy()
    last_open = np.flatnonzero(occupied[0] != occupied[1])[-1]
    turned[:, last_open] = occupied[::-1, last_open]
    return turned


def _with_local_open_shells(data: Wavefunction, is_open: Array) -> Wavefunction:
    """They diagonalize the coordinate along which they can be drawn furthest apart."""
    mole, matrix = to_mole(data)
    coefficients = np.array(data["mo.coefficient"], float)
    orbitals = coefficients[is_open] @ matrix
    places, vectors = np.linalg.eigh(orbitals @ mole.intor("int1e_r") @ orbitals.T)
    coefficients[is_open] = vectors[np.ptp(places, axis=1).argmax()].T @ coefficients[is_open]
    return data.changed({"mo.coefficient": coefficients})


def _are_coupled(data: Wavefunction, occupied: Array) -> bool:
    """Distant radicals have the same orbitals and energy with any spin.

    Turning over the open shell b costs its exchange with the others, Σₐ K_ab.
    """
    is_open = occupied[0] != occupied[1]
    last_open = np.flatnonzero(is_open)[-1]
    local = _with_local_open_shells(data, is_open)
    before = fock_matrices(local, occupied)[0, last_open, last_open]
    after = fock_matrices(local, _turned(occupied))[1, last_open, last_open]
    return bool(after - before > LEAST_EXCHANGE)


def _has_stated_energy(data: Wavefunction, fock: Fock) -> bool:
    """E = E_nuclei + ½ Σ n (h + F), which also serves a file without empty orbitals."""
    if "state.energy" not in data:
        return False
    core = fock_matrices(data, np.zeros(fock.occupied.shape))
    levels = np.diagonal(core + fock.matrices, axis1=1, axis2=2)
    energy = to_mole(data)[0].energy_nuc() + np.sum(levels * fock.occupied) / 2
    return bool(abs(energy - data["state.energy"]) < SAME_ENERGY)


def _excludes(data: Wavefunction, fock: Fock, filling: Array, functional: str | None) -> bool:
    """With this filling, the same method gives other orbitals.

    Where symmetry fixes the orbitals, their energies can still tell: some programs print the up
    spin's Fᵢᵢ for an open shell.
    """
    is_open = fock.occupied[0] != fock.occupied[1]
    matrices = fock_matrices(data, filling, functional)
    # The open orbitals of a spin eigenfunction are not turned into each other as those of ↑↓ are.
    rival = Fock(matrices * ~np.outer(is_open, is_open), filling)
    if rival.gradient() > max(CONVERGED_GRADIENT, CLEARLY_WORSE * fock.gradient()):
        return True
    if "mo.energy" not in data or not has_levels_of(data, fock):
        return False
    levels = data["mo.energy"][is_open]
    rival_levels = np.sum(np.diagonal(matrices, axis1=1, axis2=2) * filling, axis=0)
    from_up = largest(levels - fock.matrices[0].diagonal()[is_open])
    return from_up < SAME_LEVEL < largest(levels - rival_levels[is_open])


def _fits_only_high_spin(data: Wavefunction, fock: Fock, functional: str | None) -> bool:
    """A functional counts only if it also gives the orbital energies, since among several one might
    fit the orbitals by chance.
    """
    is_method = functional is None or has_levels_of(data, fock)
    if not is_method or fock.gradient() >= CONVERGED_GRADIENT:
        return False
    if functional is None and _has_stated_energy(data, fock):
        return True
    smeared = np.array([fock.occupied.mean(axis=0)] * 2)
    return all(
        _excludes(data, fock, each, functional) for each in (_turned(fock.occupied), smeared)
    )


def solves_high_spin_alone(data: Wavefunction) -> bool:
    """The restricted orbitals are converged with parallel spins, and not with a lower spin."""
    functionals = COMMON_FUNCTIONALS if "mo.energy" in data else ()
    for functional in (None, *functionals):
        fock = fock_of(data, functional)
        if fock is None:
            return False
        if _fits_only_high_spin(data, fock, functional):
            return _are_coupled(data, fock.occupied)
    return False
