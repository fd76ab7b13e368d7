"""The energies that a wave function gives, and the choice of the integrals for them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .._model import Stream, Wavefunction, unstored_terms_note
from .._support import Array, NotApplicable
from .computed_hamiltonian import ComputedHamiltonian
from .density_energy import complete_one_body, contracted_densities
from .density_matrices import two_body_parts
from .determinant_tables import single_determinant
from .expansion import Expansion, determinant_count, has_expansion
from .expansion_energy import expectation_of
from .hamiltonian import Hamiltonian
from .notes import add_note
from .one_body import require_own_determinant
from .stored_hamiltonian import StoredHamiltonian

DENSITY_MATRICES = "density matrices"
EXPANSION = "determinant expansion"


class Energy(NamedTuple):
    of: str
    hartree: float
    integrals: str


def _kept_if_short(stream: Stream) -> Stream:
    @cache
    def only_chunk() -> list[Any]:
        chunks = list(islice(stream, 2))
        return chunks if len(chunks) == 1 else []

    return Stream(lambda: only_chunk() or stream)


def _with_short_streams_kept(wavefunction: Wavefunction) -> Wavefunction:
    """Each stream is gone through several times. The copy shares its notes with the original."""
    fields = wavefunction.fields
    kept = {
        name: _kept_if_short(fields[name]) for name in fields if isinstance(fields[name], Stream)
    }
    return replace(wavefunction, fields=fields | kept)


def energies(wavefunction: Wavefunction) -> list[Energy]:
    """The energies that the data give, in hartree: of the density matrices, of the single or first
    determinant, and of the determinant expansion. What had to be left out is added to the notes.

    Stored integrals are used if there are any. Otherwise PySCF computes them from the basis and ECP.
    """
    wavefunction = _with_short_streams_kept(wavefunction)
    determinant, origin = single_determinant(wavefunction)
    hamiltonian = hamiltonian_of(wavefunction, determinant)
    for note in unstored_terms_note(wavefunction):
        add_note(wavefunction, note)
    results = []

    def attempt(title: str, method: Callable[[Wavefunction, Hamiltonian], Energy]) -> None:
        try:
            results.append(method(wavefunction, hamiltonian))
        except NotApplicable as reason:
            add_note(wavefunction, f"no energy of the {title}: {reason}")

    if two_body_parts(wavefunction):
        attempt(DENSITY_MATRICES, energy_of_densities)
    hartree, _ = hamiltonian.freeze(determinant)
    results.append(Energy(origin, hartree, hamiltonian.origin))
    try:
        require_own_determinant(wavefunction)
    except NotApplicable:
        add_note(wavefunction, f"the energy of the {origin} is not that of this excited state")
    if has_expansion(wavefunction) and determinant_count(wavefunction, 2) > 1:
        attempt(EXPANSION, energy_of_expansion)
    return results


def energy_of_densities(
    wavefunction: Wavefunction, hamiltonian: Hamiltonian | None = None
) -> Energy:
    """That of the stored one- and two-body density matrices, which must be complete."""
    if hamiltonian is None:
        used = np.any(complete_one_body(wavefunction), axis=0)
        hamiltonian = hamiltonian_of(wavefunction, single_determinant(wavefunction)[0], used)
    hartree = contracted_densities(wavefunction, hamiltonian)
    return Energy(DENSITY_MATRICES, hartree, hamiltonian.origin)


def energy_of_expansion(
    wavefunction: Wavefunction, hamiltonian: Hamiltonian | None = None
) -> Energy:
    """<Psi|H|Psi> / <Psi|Psi>, for one determinant or more."""
    expansion = Expansion.of(wavefunction)
    if hamiltonian is None:
        hamiltonian = hamiltonian_of(wavefunction, expansion.leading, expansion.used)
    return Energy(EXPANSION, expectation_of(hamiltonian, expansion), hamiltonian.origin)


def energy_of_leading_determinant(
    wavefunction: Wavefunction, hamiltonian: Hamiltonian | None = None
) -> Energy:
    """That of the determinant with the largest weight in the expansion."""
    expansion = Expansion.of(wavefunction)
    if hamiltonian is None:
        hamiltonian = hamiltonian_of(wavefunction, expansion.leading, expansion.used)
    hamiltonian.require_orbitals(np.any(expansion.leading, axis=0))
    hartree, _ = hamiltonian.freeze(expansion.leading)
    return Energy("leading determinant", hartree, hamiltonian.origin)


def hamiltonian_of(
    wavefunction: Wavefunction, determinant: Array, needed: Array | None = None
) -> Hamiltonian:
    """From the first source that covers the `needed` MOs, or else those of the determinant.

    The determinant has booleans with the axes (spin, MO), and `needed` has one for each MO.
    """
    wavefunction.require_real_molecule()
    if needed is None:
        needed = np.any(determinant, axis=0)
    reasons = []
    for level in ("mo", "ao"):
        name = f"{level}_2e_int.eri"
        if name not in wavefunction and f"{name}_cholesky" not in wavefunction:
            continue
        try:
            stored = StoredHamiltonian(wavefunction, level)
            stored.require_orbitals(needed)
            return stored
        except NotApplicable as reason:
            reasons.append(f"as to the {level.upper()} integrals, {reason}")
    try:
        return ComputedHamiltonian(wavefunction, determinant)
    except NotApplicable as reason:
        of_stored = "; ".join(reasons) or "no two-electron integrals are stored"
        raise NotApplicable(f"no integrals: {of_stored}; as to computing them, {reason}") from None
