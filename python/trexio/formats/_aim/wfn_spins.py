"""The spins of the orbitals and electrons of a wfn file, which states neither."""

from __future__ import annotations

import numpy as np

from ..._support import Array, DataError
from .._imported_orbitals import Orbitals
from .._imported_system import split_electrons
from .._listed_orbitals import are_whole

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
    if len(allowed) == 1:
        evidence = "as their overlaps show" if len(splits) == 1 else "as --multiplicity asks"
    else:
        evidence = "which is assumed from their order; --multiplicity chooses"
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


def electrons_of(
    sets: list[Orbitals], multiplicity: int | None, notes: list[str]
) -> tuple[int, tuple[int, int] | None]:
    """Their number, and those of each spin if they can be told."""
    counts = [_count(orbitals.occupations) for orbitals in sets]
    total = sum(counts)
    if len(sets) == 2:
        return total, (counts[0], counts[1])
    if multiplicity is not None:
        return total, split_electrons(total, multiplicity)
    occupations = sets[0].occupations
    if not are_whole(occupations):
        notes.append(
            "natural orbitals do not tell the spin, so only electron.num is stored; "
            "--multiplicity gives it"
        )
        return total, None
    unpaired = int(np.count_nonzero(np.rint(occupations) == 1))
    if unpaired > 1:
        notes.append(f"the {unpaired} unpaired electrons are assumed to have the same spin")
    return total, split_electrons(total, unpaired + 1)
