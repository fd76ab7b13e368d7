"""A state as orbitals with occupations, which is all that fchk and wfx files can hold of it."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .._model import Wavefunction
from .._physics import (
    add_note,
    atoms_with_hidden_ecp,
    correlated_density,
    natural_orbitals,
    one_body_density,
    spin_density,
)
from .._support import Array, NotApplicable, largest, printable
from ._exported_system import note_hamiltonian
from ._imported_orbitals import Orbitals

WHOLE = 1e-8  # how far from a whole number an occupation may be
TITLE_WIDTH = 72
MEAN_FIELD = r"(?:RO|R|U)?(HF|KS)(?: ([!-~]{1,26}))?"  # a mo.type


@dataclass(frozen=True)
class OccupiedOrbitals:
    """`sets` are over our AOs. There are never fewer up electrons than down ones.

    `spin_density` has the axes (AO, AO). It is None if it vanishes, or is not known. `method` is
    named as by Gaussian, such as RB3LYP, and is just R, RO or U if nothing more is known.
    """

    sets: list[Orbitals]
    electrons: tuple[int, int]
    is_determinant: bool
    spin_density: Array | None
    method: str
    energy: float | None


def density_of(sets: list[Orbitals]) -> Array:
    """Cᵀ n C, summed over the sets."""
    coefficients = np.concatenate([orbitals.coefficients for orbitals in sets])
    occupations = np.concatenate([orbitals.occupations for orbitals in sets])
    used = occupations != 0
    return np.asarray((coefficients[used].T * occupations[used]) @ coefficients[used])


def title_of(wavefunction: Wavefunction) -> str:
    words = wavefunction.get("metadata.description", "").split()
    title = printable(" ".join(words)).encode("ascii", "backslashreplace").decode()
    return title.strip("<#")[:TITLE_WIDTH] or "Written by TREXIO"


def _orbital_type(wavefunction: Wavefunction) -> str:
    return str(wavefunction.get("mo.type", "")).strip().upper()


def _note_unwritten_physics(wavefunction: Wavefunction) -> None:
    note_hamiltonian(wavefunction)
    if hidden := atoms_with_hidden_ecp(wavefunction):
        wavefunction.notes.append(
            f"the basis suggests an ECP on {', '.join(hidden)}, but nucleus.charge is the full "
            "charge, so the net charge that is written is too high by the core electrons"
        )


def _method(wavefunction: Wavefunction, is_determinant: bool) -> str:
    up, down = wavefunction.electrons
    kind = _orbital_type(wavefunction)
    if wavefunction.is_unrestricted:
        spin = "U"
    elif is_determinant and up != down:
        spin = "RO"
    else:
        spin = "R"
    if not is_determinant and correlated_density(wavefunction) is not None:
        return "CASSCF" if kind == "CASSCF" and spin == "R" else spin
    named = re.fullmatch(MEAN_FIELD, kind)
    return spin + (named[2] or named[1]) if named else spin


def _spin_density(wavefunction: Wavefunction) -> Array | None:
    try:
        gamma, _ = spin_density(wavefunction)
    except NotApplicable:
        return None
    if largest(gamma) < WHOLE:
        return None
    coefficients = np.asarray(wavefunction["mo.coefficient"], float)
    return np.asarray(coefficients.T @ gamma @ coefficients)


def _orbital_set(natural: Wavefunction, occupations: Array, orbitals: Array) -> Orbitals:
    energies = natural.get("mo.energy")
    return Orbitals(
        np.asarray(natural["mo.coefficient"], float)[orbitals],
        None if energies is None else np.asarray(energies, float)[orbitals],
        occupations[orbitals],
    )


def occupied_orbitals(wavefunction: Wavefunction) -> OccupiedOrbitals:
    """A correlated state gives its natural orbitals. Those of a determinant are fullest first."""
    up, down = wavefunction.electrons
    natural = natural_orbitals(wavefunction)
    density, origin = one_body_density(natural)
    occupations = density.diagonal()
    for note in list(natural.notes):
        add_note(wavefunction, note)
    energy = wavefunction.get("state.energy")
    if "mo.occupation" not in natural and correlated_density(natural) is None:
        wavefunction.notes.append(f"there is no mo.occupation, so the density is that of {origin}")
        if energy is not None and not re.fullmatch(MEAN_FIELD, _orbital_type(wavefunction)):
            wavefunction.notes.append("state.energy is left out: it may not be that determinant's")
            energy = None
    _note_unwritten_physics(wavefunction)
    whole = np.rint(occupations) + 0.0
    is_determinant = largest(occupations - whole) < WHOLE
    if is_determinant and not wavefunction.is_unrestricted:
        is_determinant = np.count_nonzero(whole == 1) == abs(up - down)

    members = [np.flatnonzero(natural.spins == spin) for spin in np.unique(natural.spins)]
    if is_determinant:
        occupations = whole
        stored = members
        members = [own[np.argsort(-whole[own], kind="stable")] for own in stored]
        if not all(map(np.array_equal, stored, members)):
            wavefunction.notes.append("the occupied orbitals are moved to the front")
    sets = [_orbital_set(natural, occupations, own) for own in members]
    spin = _spin_density(wavefunction)
    if up < down:
        wavefunction.notes.append("up and down are exchanged: readers expect no surplus of beta")
        up, down, sets, spin = down, up, sets[::-1], None if spin is None else -spin
    method = _method(wavefunction, is_determinant)
    return OccupiedOrbitals(sets, (up, down), bool(is_determinant), spin, method, energy)
