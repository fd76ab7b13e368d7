"""Whether stored integrals have the symmetry of real orbitals, on which all physics here rests."""

from __future__ import annotations

import math

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable, largest
from .repeated_records import RepeatedValues
from .repulsion import in_range, symmetric_set

# In hartree. Equal values that are printed with six decimals can differ by one in the last.
SAME_INTEGRAL = 1.5e-6


class LowerSymmetry(NotApplicable):
    """Integrals differ that real orbitals and a Hermitian operator make equal."""


def pair_of_number(number: int) -> tuple[int, int]:
    """The inverse of pair_number, with the higher one first."""
    high = (math.isqrt(8 * number + 1) - 1) // 2
    return high, number - high * (high + 1) // 2


def member_of_set(number: int) -> tuple[int, ...]:
    """The inverse of symmetric_set: p, q, r and s of one (pq|rs)."""
    left, right = pair_of_number(number)
    return pair_of_number(left) + pair_of_number(right)


def require_symmetric_core(core: Array) -> None:
    """h[p, q] = h[q, p]. The rounding of a transformed matrix grows with its elements."""
    difference = largest(core - core.T)
    if difference > SAME_INTEGRAL * max(1, largest(core)):
        raise LowerSymmetry(f"the core Hamiltonian is not symmetric, by {difference:.2g}")


def require_eightfold(wavefunction: Wavefunction, name: str, size: int) -> Array:
    """All stored members of a symmetric set have one value.

    Returns for each of the `size` functions whether it is in an integral that is not zero.
    """
    covered = np.zeros(size, bool)
    with RepeatedValues() as repeats:
        for indices, values in in_range(wavefunction[name], name, size):
            p, r, q, s = indices.T
            repeats.add(symmetric_set(p, q, r, s), values)
            if not np.all(covered):
                covered[indices[values != 0]] = True
        found = repeats.largest_disagreement()
    if found.size > SAME_INTEGRAL:
        i, k, j, m = member_of_set(found.key)
        raise LowerSymmetry(
            f"{name} lacks the eightfold symmetry of real orbitals: <{i} {j}|{k} {m}> and its "
            f"permutations have both {found.first:.8g} and {found.second:.8g}"
        )
    return covered
