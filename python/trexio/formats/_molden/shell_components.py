"""The components of shells, and ways to order, sign and scale them.

A component is one function of all shells of one l, such as every d+1. An answer says, for each
component k of the file, that it is factors[k] times the standard component places[k].
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._support import Array
from ...basis import (
    CARTESIAN_ORDERS,
    LETTERS,
    MOLDEN,
    ForeignShell,
    magnetic_numbers,
)

# The squares of the factors that normalizations of monomials and harmonics give.
_SQUARES = np.array([1, 5 / 3, 2, 7 / 3, 3, 4, 5, 7, 9, 35 / 3, 12, 15, 21, 35, 45, 105])
CLEAN_FACTORS = np.sqrt(np.concatenate([_SQUARES, 1 / _SQUARES[1:]]))
SAME = 5e-3  # overlaps and densities that differ by less are taken as equal


class Answer(NamedTuple):
    places: Array
    factors: Array

    @property
    def changed(self) -> Array:
        """The components that are not the standard ones."""
        is_moved = self.places != np.arange(len(self.places))
        return np.flatnonzero(is_moved | ~np.isclose(self.factors, 1))


class Components:
    """`functions[k]` are the numbers of the functions of component k, shell by shell."""

    def __init__(self, shells: list[ForeignShell]) -> None:
        starts = np.cumsum([0] + [shell.size for shell in shells])
        self.size = int(starts[-1])
        self.shells = dict(sorted({shell.momentum: shell for shell in shells}.items()))
        self.functions: list[Array] = []
        self.groups: dict[int, range] = {}
        self.momenta: list[int] = []
        for momentum, example in self.shells.items():
            own = starts[:-1][[shell.momentum == momentum for shell in shells]]
            self.groups[momentum] = range(len(self.momenta), len(self.momenta) + example.size)
            self.functions += [own + offset for offset in range(example.size)]
            self.momenta += [momentum] * example.size
        self._order = np.argsort(np.concatenate(self.functions))
        self._lengths = [len(functions) for functions in self.functions]

    def spread(self, answer: Answer) -> tuple[Array, Array]:
        """The place and the factor of each function."""
        places = np.concatenate([self.functions[place] for place in answer.places])
        return places[self._order], np.repeat(answer.factors, self._lengths)[self._order]

    def standard(self, coefficients: Array, answer: Answer) -> Array:
        """The rows of `coefficients` over the standard functions."""
        places, factors = self.spread(answer)
        return np.asarray((coefficients * factors)[:, np.argsort(places)])

    def name(self, component: int) -> str:
        momentum = self.momenta[component]
        offset = component - self.groups[momentum].start
        if momentum < 2:
            return ("s", "px", "py", "pz")[momentum + offset]
        if self.shells[momentum].is_pure:
            m = magnetic_numbers(momentum)[offset]
            return f"{LETTERS[momentum]}{m:+d}" if m else f"{LETTERS[momentum]}0"
        a, b, c = CARTESIAN_ORDERS[MOLDEN.cartesian_order][momentum][offset]
        return "x" * a + "y" * b + "z" * c

    def describe(self, answer: Answer) -> str:
        parts = []
        for momentum, group in self.groups.items():
            if np.any(np.isin(group, answer.changed)):
                names = [_scaled(self.name(answer.places[k]), answer.factors[k]) for k in group]
                parts.append(f"{LETTERS[momentum]} in the order {', '.join(names)}")
        return "; ".join(parts)


def nearest_clean(factor: float) -> float:
    return float(CLEAN_FACTORS[np.abs(CLEAN_FACTORS - factor).argmin()])


def _scaled(name: str, factor: float) -> str:
    sign = "-" if factor < 0 else ""
    return f"{sign}{name}" if np.isclose(abs(factor), 1) else f"{factor:.4g} {name}"
