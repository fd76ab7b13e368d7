"""What wfn, wfx and mwfn files share: atoms with two charges, and one list of all orbitals."""

from __future__ import annotations

import numpy as np

from .._support import Array, DataError, largest
from ._gaussian_methods import mean_field_type, multiconfigurational
from ._imported_orbitals import Orbitals
from ._imported_system import Atom
from ._source import Source

WHOLE = 1e-6  # how far from a whole number a count or an occupation may be
HEAVIEST_ELEMENT = 118


def whole_number(value: float, what: str) -> int:
    if not abs(value) < 1e9 or abs(value - round(value)) > WHOLE:
        raise DataError(f"{what} is {value:g}, where a whole number is needed")
    return round(value)


def listed_atom(number: float, charge: float, position: Array) -> Atom:
    """What the charge lacks of the atomic number is the core of an ECP. Without any, it is a ghost."""
    element = whole_number(number, "an atomic number")
    valence = whole_number(charge, "the charge of a nucleus")
    if not 0 <= valence <= element <= HEAVIEST_ELEMENT:
        raise DataError(
            f"a nucleus of the atomic number {element} cannot have the charge {valence}"
        )
    if valence == 0:
        return Atom(element, position, is_ghost=True)
    return Atom(element, position, core=element - valence)


def stated_energy(source: Source, row: int, text: str, notes: list[str]) -> float | None:
    """Writers that lack the energy put 0 or NaN."""
    energy = 0 if text.strip().lower() in ("", "nan") else source.number(row, text)
    if energy == 0:
        notes.append("the file states no energy")
    return energy or None


def are_whole(occupations: Array) -> bool:
    return largest(occupations - np.rint(occupations)) <= WHOLE


def sets_by_spin(listed: Orbitals, is_beta: Array, notes: list[str]) -> list[Orbitals]:
    """One set if no orbital is of spin down alone."""
    if np.all(is_beta):
        raise DataError("there are beta orbitals, but no alpha ones")
    has_energies = listed.energies is not None and np.any(listed.energies)
    if listed.energies is not None and not has_energies:
        notes.append("the orbital energies are all 0, and are left out")
    sets = []
    for own in (np.flatnonzero(~is_beta), np.flatnonzero(is_beta)):
        if len(own) > 0:
            energies = listed.energies[own] if has_energies else None
            labels = listed.symmetries and [listed.symmetries[index] for index in own]
            sets.append(
                Orbitals(listed.coefficients[own], energies, listed.occupations[own], labels)
            )
    return sets


def orbital_type(method: str, sets: list[Orbitals], electrons: tuple[int, int] | None) -> str:
    """The mo.type. `method` is named as by Gaussian, and may be empty."""
    if kind := multiconfigurational(method):
        return kind
    if not all(are_whole(orbitals.occupations) for orbitals in sets):
        return "Natural"
    if electrons is None:
        return "ROHF"  # only restricted open shells leave the spin unknown
    return mean_field_type(method, sets, *electrons)
