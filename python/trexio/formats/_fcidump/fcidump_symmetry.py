"""ORBSYM and ISYM: irreducible representations as Molpro numbers them.

With the numbers counted from 0, that of a product is the exclusive or of those of its factors.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import Chunk, single_determinant
from ..._support import Array, DataError, largest

# Smaller groups first, since their labels recur in the larger ones.
REPRESENTATIONS = {
    "c1": "a",
    "cs": "a' a\"",
    "ci": "ag au",
    "c2": "a b",
    "c2v": "a1 b1 b2 a2",
    "c2h": "ag au bu bg",
    "d2": "a b3 b2 b1",
    "d2h": "ag b3u b2u b1g b1u b2g b3g au",
}
ODD_IN_X, ODD_IN_Y, ODD_IN_Z = 1, 2, 4  # the bits of a number in D2h
ROUNDING = 1e-7  # hartree: the most that an integral may be where symmetry forbids it


def _of_harmonic(m: int, is_sine: bool, is_ungerade: bool | None) -> int:
    """Of cos(mφ) or sin(mφ) about z: in D2h, or in C2v if there is no inversion."""
    number = ODD_IN_Y if is_sine else 0
    if (m % 2 == 1) != is_sine:
        number |= ODD_IN_X
    if is_ungerade is not None and is_ungerade != (m % 2 == 1):
        number |= ODD_IN_Z
    return number


def _of_infinite_group(label: str) -> int | None:
    """PySCF's labels for linear molecules, such as a1g and e1ux, and for atoms, such as p-1."""
    parities = {"g": False, "u": True, "": None}
    if match := re.fullmatch(r"a([12])([gu]?)", label):
        is_ungerade = parities[match[2]]
        number = _of_harmonic(0, False, is_ungerade)
        return number if match[1] == "1" else number | ODD_IN_X | ODD_IN_Y
    if match := re.fullmatch(r"e(\d+)([gu]?)([xy])", label):
        return _of_harmonic(int(match[1]), match[3] == "y", parities[match[2]])
    if match := re.fullmatch(r"([spdfghi])([+-])(\d)", label):
        return _of_harmonic(int(match[3]), match[2] == "-", match[1] in "pfh")
    return None


def _numbers_of(labels: list[str], group: str) -> list[int] | None:
    """A label may be a number, Molpro's "3.1", or a name after a count, as in "3a1"."""
    labels = [label.strip().lower().replace("''", '"') for label in labels]
    if all(re.fullmatch(r"(\d+\.)?[1-8]", label) for label in labels):
        return [int(label[-1]) - 1 for label in labels]
    labels = [re.sub(r"^\d+[ .-]?", "", label) for label in labels]
    for table in [REPRESENTATIONS.get(group.strip().lower(), ""), *REPRESENTATIONS.values()]:
        names = table.split()
        if set(labels) <= set(names):
            return [names.index(label) for label in labels]
    numbers = [number for number in map(_of_infinite_group, labels) if number is not None]
    return numbers if len(numbers) == len(labels) else None


def is_allowed(symmetries: Array, indices: Array) -> Array:
    """Whether the product of the orbitals in each row of `indices` is totally symmetric."""
    return np.asarray(np.bitwise_xor.reduce(symmetries.take(indices.T)) == 0)


def orbital_symmetries(
    wavefunction: Wavefunction, is_written: Array, integrals: Iterable[Chunk]
) -> Array:
    """From 0, for each MO. All are 0 unless mo.symmetry is understood and the integrals obey it."""
    none = np.zeros(len(is_written), int)
    if "mo.symmetry" not in wavefunction:
        return none
    labels = [label for label, kept in zip(wavefunction["mo.symmetry"], is_written) if kept]
    numbers = _numbers_of(labels, wavefunction.get("nucleus.point_group", ""))
    if numbers is None:
        wavefunction.notes.append("ORBSYM is all 1: mo.symmetry is not of D2h or a subgroup")
        return none
    symmetries = none.copy()
    symmetries[is_written] = numbers
    if not np.any(symmetries):
        return none
    for indices, values in integrals:
        forbidden = largest(values[~is_allowed(symmetries, indices)])
        if forbidden > ROUNDING:
            wavefunction.notes.append(
                f"ORBSYM is all 1: an integral that mo.symmetry forbids is {forbidden:.1e}"
            )
            return none
    return symmetries


def _with_leading_determinant(wavefunction: Wavefunction) -> Wavefunction:
    """States may share a list, in which each uses only the determinants of its own symmetry."""
    if "determinant.list" not in wavefunction or "determinant.coefficient" not in wavefunction:
        return wavefunction
    place = int(np.argmax(np.abs(wavefunction["determinant.coefficient"].whole())))
    for words in wavefunction["determinant.list"]:
        if place < len(words):
            return wavefunction.changed({"determinant.list": Stream.of(words[place : place + 1])})
        place -= len(words)
    raise DataError("there are more coefficients than determinants")


def state_symmetry(wavefunction: Wavefunction, symmetries: Array) -> int:
    """From 0: the product over the electrons of the leading determinant."""
    if not np.any(symmetries):
        return 0
    occupied, origin = single_determinant(_with_leading_determinant(wavefunction))
    if origin.startswith("determinant of"):
        wavefunction.notes.append(f"ISYM is that of the {origin}")
        in_determinant = occupied.sum(axis=0)
        if largest(wavefunction.get("mo.occupation", in_determinant) - in_determinant) > 0.5:
            wavefunction.notes.append(
                "the occupations are far from that determinant, so ISYM may not be the state's"
            )
    _, orbitals = np.nonzero(occupied)
    return int(np.bitwise_xor.reduce(symmetries[orbitals], initial=0))
