"""The orbitals that a reader has found, and TREXIO's fields for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._support import Array, DataError
from ._shell_blocks import times_blocks


@dataclass
class Orbitals:
    """A set of orbitals: those of one spin, or of both if they are restricted.

    `coefficients` has the axes (orbital, function of the source). The others have a value for each
    orbital, or are None. In a list of two sets, the up-spin one is first.
    """

    coefficients: Array
    energies: Any = None
    occupations: Any = None
    symmetries: Any = None

    @property
    def count(self) -> int:
        return len(self.coefficients)

    def filled(self, *electrons: int) -> Orbitals:
        """For each spin's number of electrons, with one in each of the first orbitals."""
        if max(electrons) > self.count:
            raise DataError(
                f"{max(electrons)} orbitals are occupied, but only {self.count} are given"
            )
        occupations = np.zeros(self.count)
        for occupied in electrons:
            occupations[np.arange(self.count) < occupied] += 1
        return replace(self, occupations=occupations)

    def without_trailing_zeros(self) -> Orbitals:
        """A program that drops dependent functions may make up the number with orbitals of zeros."""
        nonzero = np.flatnonzero(np.any(self.coefficients, axis=1))
        coefficients = self.coefficients[: nonzero.max(initial=0) + 1]

        def kept(values: Any) -> Any:
            return None if values is None else values[: len(coefficients)]

        return Orbitals(
            coefficients, kept(self.energies), kept(self.occupations), kept(self.symmetries)
        )

    def padded(self, size: int) -> Orbitals:
        """Over `size` functions, with zeros for those that the source leaves out at the end."""
        missing = size - self.coefficients.shape[1]
        if missing == 0:
            return self
        return replace(self, coefficients=np.pad(self.coefficients, ((0, 0), (0, missing))))


def fill(sets: list[Orbitals], up: int, down: int) -> list[Orbitals]:
    """With the electrons in the first orbitals."""
    if len(sets) == 1:
        return [sets[0].filled(up, down)]
    return [sets[0].filled(up), sets[1].filled(down)]


def scf_kind(sets: Sequence[object], up: int, down: int) -> str:
    if len(sets) == 2:
        return "UHF"
    return "RHF" if up == down else "ROHF"


def spins_of(sets: list[Orbitals]) -> Array:
    """For the orbitals of all sets in turn: 0 in the first set and 1 in the second."""
    return np.repeat(range(len(sets)), [orbitals.count for orbitals in sets])


def _joined(lists: list[Any]) -> list[Any] | None:
    """None unless every set has its list."""
    if any(values is None for values in lists):
        return None
    return [value for values in lists for value in values]


def orbital_fields(sets: list[Orbitals], matrix: Array) -> dict[str, Any]:
    """The fields of the group mo, with mo.coefficient = C T.

    C holds the coefficients of all sets. `matrix` is T, with the axes (function of the source, AO)
    and the source's functions = T @ our AOs.
    """
    coefficients = times_blocks(
        np.concatenate([orbitals.coefficients for orbitals in sets]), matrix
    )
    energies = _joined([orbitals.energies for orbitals in sets])
    occupations = _joined([orbitals.occupations for orbitals in sets])
    symmetries = _joined([orbitals.symmetries for orbitals in sets])

    fields: dict[str, Any] = {"mo.coefficient": coefficients.real, "mo.spin": spins_of(sets)}
    if np.iscomplexobj(coefficients):
        fields["mo.coefficient_im"] = coefficients.imag
    if energies is not None:
        fields["mo.energy"] = np.array(energies, float)
    if occupations is not None:
        fields["mo.occupation"] = np.array(occupations, float)
    if symmetries is not None:
        fields["mo.symmetry"] = symmetries
    return fields
