"""Whether the electrons of a half-filled level have parallel spins, or were shared out by smearing."""

from __future__ import annotations

import numpy as np

from ..._model import Wavefunction
from ..._support import largest
from .._hartree_fock import (
    CONVERGED_GRADIENT,
    SAME_LEVEL,
    Fock,
    fock_matrices,
    fock_of,
    has_levels_of,
)

COMMON_FUNCTIONALS = ("B3LYPG", "PBE", "PBE0", "BLYP", "BP86", "LDA,VWN")  # as PySCF names them
CLEARLY_WORSE = 3  # a ratio of gradients that another grid or loose convergence does not explain


def _excludes_smearing(data: Wavefunction, fock: Fock, functional: str | None) -> bool:
    """With half an electron of each spin in the open orbitals, the same method gives others.

    Where symmetry fixes the orbitals, their energies can still tell: some programs print the up
    spin's Fᵢᵢ for an open shell.
    """
    shared = np.array([fock.occupied.mean(axis=0)] * 2)
    smeared = Fock(fock_matrices(data, shared, functional), shared)
    if smeared.gradient() > max(CONVERGED_GRADIENT, CLEARLY_WORSE * fock.gradient()):
        return True
    if "mo.energy" not in data or not has_levels_of(data, fock):
        return False
    is_open = fock.occupied[0] != fock.occupied[1]
    levels = data["mo.energy"][is_open]
    from_up = largest(levels - fock.matrices[0].diagonal()[is_open])
    from_smeared = largest(levels - smeared.matrices[0].diagonal()[is_open])
    return from_up < SAME_LEVEL < from_smeared


def solves_high_spin_alone(data: Wavefunction) -> bool:
    """The restricted orbitals are converged with parallel spins, and not with half of each spin.

    A functional counts only if it also gives the orbital energies, since among several one might
    fit the orbitals by chance.
    """
    functionals = COMMON_FUNCTIONALS if "mo.energy" in data else ()
    for functional in (None, *functionals):
        fock = fock_of(data, functional)
        if fock is None:
            return False
        is_method = functional is None or has_levels_of(data, fock)
        is_converged = fock.gradient() < CONVERGED_GRADIENT
        if is_method and is_converged and _excludes_smearing(data, fock, functional):
            return True
    return False
