"""The energies that a wave function gives, and the choice of the integrals for them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from .computed_hamiltonian import ComputedHamiltonian
from .density_energy import energy_of_densities
from .determinant_tables import single_determinant
from .expansion_energy import energy_of_expansion
from .hamiltonian import Hamiltonian
from .stored_hamiltonian import StoredHamiltonian

# Gives None if the wave function has no data of its kind.
Method = Callable[[Wavefunction, Hamiltonian], float | None]


class Energy(NamedTuple):
    of: str
    hartree: float
    integrals: str


def energies(wavefunction: Wavefunction) -> list[Energy]:
    """The energies that the data give, in hartree: of the density matrices, of the single or first
    determinant, and of the determinant expansion. What had to be left out is added to the notes.

    Stored integrals are used if there are any. Otherwise PySCF computes them from the basis and ECP.
    """
    determinant, origin = single_determinant(wavefunction)
    hamiltonian = _hamiltonian_of(wavefunction, determinant)
    hartree, _ = hamiltonian.freeze(determinant)
    of_determinant = Energy(origin, hartree, hamiltonian.origin)
    of_densities = _attempt("density matrices", energy_of_densities, wavefunction, hamiltonian)
    of_expansion = _attempt("determinant expansion", energy_of_expansion, wavefunction, hamiltonian)
    return [energy for energy in (of_densities, of_determinant, of_expansion) if energy is not None]


def _attempt(
    title: str, method: Method, wavefunction: Wavefunction, hamiltonian: Hamiltonian
) -> Energy | None:
    """If there are data but they do not suffice, a note says why."""
    try:
        hartree = method(wavefunction, hamiltonian)
    except NotApplicable as reason:
        wavefunction.notes.append(f"no energy of the {title}: {reason}")
        return None
    if hartree is None:
        return None
    return Energy(title, hartree, hamiltonian.origin)


def _hamiltonian_of(wavefunction: Wavefunction, determinant: Array) -> Hamiltonian:
    """From the first source that covers the orbitals of a determinant, which has axes (spin, MO)."""
    wavefunction.require_real_molecule()
    reasons = []
    for level in ("mo", "ao"):
        try:
            stored = StoredHamiltonian(wavefunction, level)
            stored.require_orbitals(np.any(determinant, axis=0))
            return stored
        except NotApplicable as reason:
            reasons.append(reason)
    try:
        return ComputedHamiltonian(wavefunction, determinant)
    except NotApplicable as reason:
        raise NotApplicable(f"no integrals: {reasons[0]}; as to computing them, {reason}") from None
