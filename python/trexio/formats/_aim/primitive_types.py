"""The numbers by which wfn and wfx files name the monomial of a primitive."""

from __future__ import annotations

from functools import cache

from ...basis import CARTESIAN_ORDERS, LETTERS, monomials

F_ORDER = ("xxx", "yyy", "zzz", "xxy", "xxz", "yyz", "xyy", "xzz", "yzz", "xyz")


def _order(momentum: int) -> list[tuple[int, int, int]]:
    if momentum < 2:
        return monomials(momentum)
    if momentum == 3:
        return [(word.count("x"), word.count("y"), word.count("z")) for word in F_ORDER]
    return CARTESIAN_ORDERS["Molden" if momentum <= 4 else "Gaussian"][momentum]


@cache
def primitive_types() -> list[tuple[int, int]]:
    """For the types from 1 on: l, and the place of the monomial in alphabetical order."""
    return [
        (momentum, monomials(momentum).index(powers))
        for momentum in range(len(LETTERS))
        for powers in _order(momentum)
    ]
