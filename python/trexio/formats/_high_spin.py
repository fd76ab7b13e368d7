"""Whether the electrons of singly occupied orbitals have parallel spins.

An open-shell singlet has the same occupations, and so has a level that smearing has half filled.
"""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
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


def _lower_spins(occupied: Array) -> tuple[Array, Array]:
    """Fillings of (spin, MO): with the last open shell turned over, and with half of each spin."""
    turned = occupied.copy()
    last_open = np.flatnonzero(occupied[0] != occupied[1])[-1]
    turned[:, last_open] = occupied[::-1, last_open]
    return turned, np.array([occupied.mean(axis=0)] * 2)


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
    from_up = largest(levels - fock.matrices[0].diagonal()[is_open])
    from_rival = largest(levels - matrices[0].diagonal()[is_open])
    return from_up < SAME_LEVEL < from_rival


def solves_high_spin_alone(data: Wavefunction) -> bool:
    """The restricted orbitals are converged with parallel spins, and not with a lower spin.

    A functional counts only if it also gives the orbital energies, since among several one might
    fit the orbitals by chance.
    """
    functionals = COMMON_FUNCTIONALS if "mo.energy" in data else ()
    for functional in (None, *functionals):
        fock = fock_of(data, functional)
        if fock is None:
            return False
        is_method = functional is None or has_levels_of(data, fock)
        if not is_method or fock.gradient() >= CONVERGED_GRADIENT:
            continue
        if all(_excludes(data, fock, rival, functional) for rival in _lower_spins(fock.occupied)):
            return True
    return False
