"""The spins of the orbitals and electrons of a wfn file, which states neither."""

from __future__ import annotations

import numpy as np

from ..._model import Wavefunction
from ..._support import Array, DataError
from .._imported_orbitals import Orbitals
from .._imported_system import split_electrons
from .._unstated_spin import add_evident_spin

MOST_OF_ONE_SPIN = 1.05  # relaxed densities have occupations a little above 1
ORTHOGONAL = 1e-3
LOST_ELECTRONS = 0.05  # to rounding, or with natural orbitals that are left out


def _possible_splits(overlap: Array) -> range:
    """Each number of alpha orbitals that leaves those of either spin orthogonal to each other."""
    earlier, later = np.nonzero(np.triu(np.abs(overlap) > ORTHOGONAL, 1))
    return range(earlier.max(initial=0) + 1, later.min(initial=len(overlap)) + 1)


def _restarts(listed: Orbitals, numbers: Array) -> list[int]:
    """Where the list seems to begin anew, the clearest signs first."""
    signs = [
        np.diff(numbers) != 1,
        np.diff(listed.occupations) > 0.5,
        np.diff(listed.energies) < -ORTHOGONAL,
    ]
    return [int(place) + 1 for sign in signs for place in np.flatnonzero(sign)]


def beta_orbitals(
    listed: Orbitals, numbers: Array, overlap: Array, multiplicity: int | None, notes: list[str]
) -> Array:
    """For orbitals that hold one electron at most. Those of spin down follow the others."""
    splits = _possible_splits(overlap)
    if len(splits) == 0:
        splits = range(1, listed.count + 1)  # the gate will say that they are not orthonormal
    if multiplicity is not None:
        surplus = 2 * np.cumsum(listed.occupations) - np.sum(listed.occupations)
        fitting = [n for n in splits if abs(surplus[n - 1] - (multiplicity - 1)) < 0.5]
    else:
        fitting = []
    allowed = fitting or list(splits)
    split = next((n for n in _restarts(listed, numbers) if n in allowed), allowed[-1])
    if len(allowed) > 1 and split == listed.count:
        notes.append("the file gives no spins, and nothing parts the orbitals into two sets")
        return np.zeros(listed.count, bool)
    if len(allowed) == 1:
        evidence = "as their overlaps show" if len(splits) == 1 else "as --multiplicity asks"
    else:
        evidence = "as the list begins anew there; --multiplicity chooses otherwise"
    notes.append(
        f"the file gives no spins: {split} orbitals are alpha and {listed.count - split} beta, "
        f"{evidence}"
    )
    return np.arange(listed.count) >= split


def _count(occupations: Array) -> int:
    total = float(np.sum(occupations))
    if not 0 <= total < 1e9 or abs(total - round(total)) > LOST_ELECTRONS:
        raise DataError(f"the occupations add up to {total:g}, which is no number of electrons")
    return round(total)


def add_electrons(result: Wavefunction, sets: list[Orbitals], multiplicity: int | None) -> None:
    """Those of each spin if they can be told, or else their number."""
    counts = tuple(_count(orbitals.occupations) for orbitals in sets)
    if len(counts) == 1:
        if multiplicity is None:
            add_evident_spin(result, counts[0])
            return
        counts = split_electrons(counts[0], multiplicity)
    result.fields["electron.up_num"], result.fields["electron.dn_num"] = counts
