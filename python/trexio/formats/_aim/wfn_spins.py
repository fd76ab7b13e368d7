"""The spins of the orbitals and electrons of a wfn file, which states neither."""

from __future__ import annotations

import numpy as np

from ..._model import Wavefunction
from ..._support import Array, DataError
from .._imported_orbitals import Orbitals
from .._imported_system import LOST_ELECTRONS
from .._unstated_spin import add_spin

MOST_OF_ONE_SPIN = 1.05  # relaxed densities have occupations a little above 1
ORTHOGONAL = 1e-4  # as the gate wants it within one spin
LOWER_LEVEL = 1e-3  # hartree


def _possible_splits(overlap: Array) -> range:
    """Each number of alpha orbitals that leaves those of either spin orthogonal to each other."""
    earlier, later = np.nonzero(np.triu(np.abs(overlap) > ORTHOGONAL, 1))
    return range(earlier.max(initial=0) + 1, later.min(initial=len(overlap)) + 1)


def _restarts(listed: Orbitals, numbers: Array) -> list[int]:
    """Where the list seems to begin anew, the clearest signs first."""
    signs = [
        np.diff(numbers) != 1,
        np.diff(listed.occupations) > 0.5,
        np.diff(listed.energies) < -LOWER_LEVEL,
    ]
    return [int(place) + 1 for sign in signs for place in np.flatnonzero(sign)]


def _alpha_count(
    listed: Orbitals, numbers: Array, splits: range, multiplicity: int | None
) -> tuple[int, str] | None:
    """And the evidence for it. None if nothing parts the orbitals."""
    if len(splits) == listed.count:
        # Natural orbitals are all orthogonal too, and their energies may have any order.
        jumps = np.flatnonzero(np.diff(numbers) != 1) + 1
        return (int(jumps[0]), "as their numbers show") if len(jumps) == 1 else None
    if len(splits) == 1:
        return splits[0], "as their overlaps show"
    alpha = np.cumsum(listed.occupations)
    candidates = splits or range(1, listed.count + 1)  # the gate refuses those not orthonormal
    allowed = [n for n in candidates if abs(alpha[n - 1] - round(alpha[n - 1])) <= LOST_ELECTRONS]
    if multiplicity is not None:
        fitting = [n for n in allowed if abs(2 * alpha[n - 1] - alpha[-1] + 1 - multiplicity) < 0.5]
        if len(fitting) == 1:
            return fitting[0], "as --multiplicity asks"
        allowed = fitting or allowed
    for split in _restarts(listed, numbers):
        if split in allowed:
            return split, "as the list begins anew there; --multiplicity chooses otherwise"
    if not splits:
        return None
    raise DataError("nothing tells where the beta orbitals begin; --multiplicity may, or $MOSPIN")


def beta_orbitals(
    listed: Orbitals, numbers: Array, overlap: Array, multiplicity: int | None, notes: list[str]
) -> Array:
    """For orbitals that hold one electron at most. Those of spin down follow the others."""
    found = _alpha_count(listed, numbers, _possible_splits(overlap), multiplicity)
    if found is None:
        notes.append("the file gives no spins, and nothing parts the orbitals into two sets")
        return np.zeros(listed.count, bool)
    split, evidence = found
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
        add_spin(result, counts[0], multiplicity)
    else:
        result.fields["electron.up_num"], result.fields["electron.dn_num"] = counts
