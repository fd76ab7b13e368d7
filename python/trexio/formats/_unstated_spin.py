"""The spin of restricted orbitals in a file that states none: it is stored only if it follows."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, largest
from ._high_spin import solves_high_spin_alone
from ._imported_system import LOST_ELECTRONS, split_electrons

WHOLE = 2e-5  # the natural occupations of a stretched singlet can be nearer to 1 than 1e-3
WEAK = 0.1  # how far dynamic correlation takes an occupation from 0 or 2


def _most_unpaired(occupations: Array) -> float:
    """2S ≤ Σᵢ min(nᵢ, 2 − nᵢ)"""
    return float(np.minimum(occupations, 2 - occupations).clip(min=0).sum()) + LOST_ELECTRONS


def _allow_only_lowest(occupations: Array, total: int) -> bool:
    """In a large molecule the weakly correlated orbitals alone exceed the bound on the spin. But a
    higher one would move an electron, and leave its mark on a full orbital or on an empty one.
    """
    if _most_unpaired(occupations) < total % 2 + 2:
        return True
    falling = np.sort(occupations)[::-1]
    holes, particles = 2 - falling[: total // 2], falling[(total + 1) // 2 :]
    return all(moved[moved > WEAK].sum() < 0.5 for moved in (holes, particles))


def _with_unpaired(total: int, unpaired: int) -> dict[str, int]:
    up, down = split_electrons(total, 1 + unpaired)
    return {"electron.up_num": up, "electron.dn_num": down}


def _add_evident_spin(result: Wavefunction, total: int, likely: float | None) -> None:
    occupations = result["mo.occupation"]
    whole = np.rint(occupations)
    if largest(occupations - whole) > WHOLE:
        if _allow_only_lowest(occupations, total):
            result.fields |= _with_unpaired(total, total % 2)
            result.notes.append("the source gives no spin, but the occupations fit only the lowest")
            return
        doubt = "the occupations allow more than one spin"
    else:
        open_shells = int(np.count_nonzero(whole == 1))
        counts = _with_unpaired(total, open_shells)
        if open_shells < 2:
            result.fields |= counts
            return
        subject = f"the {open_shells} singly occupied orbitals"
        if open_shells == likely or solves_high_spin_alone(result.changed(counts)):
            evidence = "the source's last spin" if open_shells == likely else "an SCF test"
            result.fields |= counts
            result.notes.append(f"{subject} have parallel spins, by {evidence}")
            return
        doubt = f"nothing shows that {subject} have parallel spins (multiplicity {open_shells + 1})"
    result.fields["electron.num"] = total
    result.notes.append(f"{doubt}, so only electron.num is stored; --multiplicity sets the spin")


def add_spin(
    result: Wavefunction, total: int, multiplicity: int | None, likely: float | None = None
) -> None:
    """Adds the electrons of each spin, or only their number and a note.

    `multiplicity` is the user's. `likely` is a 2S that the file mentions, though perhaps for other
    orbitals.
    """
    if multiplicity is None:
        _add_evident_spin(result, total, likely)
    elif multiplicity - 1 > _most_unpaired(result["mo.occupation"]):
        raise DataError(
            f"the occupations have too few unpaired electrons for --multiplicity {multiplicity}"
        )
    else:
        result.fields |= _with_unpaired(total, multiplicity - 1)
