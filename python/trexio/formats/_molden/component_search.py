"""Finds the order, sign and scale of the functions in a shell from C S Cᵀ = 1.

A component is one function of all shells of one l, such as every d+1. An answer says, for each
component k of the file, that it is factors[k] times the standard component places[k].
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..._support import Array, DataError, largest
from ...basis import (
    CARTESIAN_NORMS,
    CARTESIAN_ORDERS,
    LETTERS,
    MOLDEN,
    Convention,
    ForeignShell,
    magnetic_numbers,
)

# The squares of the factors that normalizations of monomials and harmonics give.
_SQUARES = np.array([1, 5 / 3, 2, 7 / 3, 3, 4, 5, 7, 9, 35 / 3, 12, 15, 21, 35, 45, 105])
CLEAN_FACTORS = np.sqrt(np.concatenate([_SQUARES, 1 / _SQUARES[1:]]))
SAME = 5e-3  # overlaps and densities that differ by less are taken as equal
MOST_STEPS = 20_000  # of the search with a complete set
MOST_ORBITALS = 40  # that the descent looks at
MOST_OPERATIONS = 1e10  # of the descent
OPERATIONS_OF_A_CALL = 1e6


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


def _scaled(name: str, factor: float) -> str:
    sign = "-" if factor < 0 else ""
    return f"{sign}{name}" if np.isclose(abs(factor), 1) else f"{factor:.4g} {name}"


def _matches(parts: Components, orbitals: Array, overlap: Array, keeps_p: bool) -> list[Answer]:
    """All answers for a complete set, which gives the overlap of the file's functions: (Cᵀ C)⁻¹."""
    inverse = np.linalg.pinv(orbitals)
    theirs = inverse @ inverse.T
    norms = [np.sqrt(theirs.diagonal()[functions].mean()) for functions in parts.functions]
    scales = [CLEAN_FACTORS[np.abs(CLEAN_FACTORS - norm).argmin()] for norm in norms]
    answers = []
    pending: list[tuple[list[int], list[float]]] = [([], [])]
    for _ in range(MOST_STEPS):
        if not pending:
            return answers
        places, factors = pending.pop()
        k = len(places)
        if k == len(parts.functions):
            answers.append(Answer(np.array(places), np.array(factors)))
            continue
        is_fixed = parts.momenta[k] == 0 or (parts.momenta[k] == 1 and keeps_p)
        free = [place for place in parts.groups[parts.momenta[k]] if place not in places]
        choices = [(k, 1)] if is_fixed else itertools.product(free, (1, -1))
        found = theirs[np.ix_(parts.functions[k], np.concatenate(parts.functions[: k + 1]))]
        for place, sign in choices:
            new_places, new_factors = [*places, place], [*factors, sign * scales[k]]
            columns = [parts.functions[other] for other in new_places]
            weights = new_factors[-1] * np.repeat(new_factors, [len(each) for each in columns])
            wanted = overlap[np.ix_(parts.functions[place], np.concatenate(columns))]
            if largest(found / weights - wanted) < SAME:
                pending.append((new_places, new_factors))
    raise DataError("the orbitals fit no known convention, and too many unknown ones")


def _neighbours(parts: Components, answer: Answer, with_scales: bool) -> Iterator[Answer]:
    """With one or two components negated or swapped, or one or a whole shell rescaled."""
    for momentum, group in parts.groups.items():
        if momentum == 0:
            continue
        pairs = list(itertools.combinations(group, 2))
        for chosen in [*itertools.combinations(group, 1), *pairs, tuple(group)]:
            multipliers = [-1.0]
            if with_scales and chosen not in pairs:
                multipliers += list(CLEAN_FACTORS[1:])
            for multiplier in multipliers:
                factors = answer.factors.copy()
                factors[list(chosen)] *= multiplier
                if np.abs(np.abs(factors)[:, None] - CLEAN_FACTORS).min(axis=1).max() < 1e-9:
                    yield Answer(answer.places, factors)
        for (i, j), sign_i, sign_j in itertools.product(pairs, (1, -1), (1, -1)):
            places, factors = answer.places.copy(), answer.factors.copy()
            places[[i, j]] = places[[j, i]]
            factors[[i, j]] *= (sign_i, sign_j)
            yield Answer(places, factors)


def _starts(parts: Components) -> Iterator[Answer]:
    """The orders and norms that programs have elsewhere than in Molden files."""
    traits = itertools.product(CARTESIAN_ORDERS, CARTESIAN_NORMS, (False, True), (True, False))
    for order, norm, has_rising_m, has_p_as_xyz in traits:
        convention = Convention("", order, norm, has_rising_m, has_p_as_xyz)
        places, factors = [], []
        for momentum, shell in parts.shells.items():
            standard = MOLDEN.shell_map(momentum, shell.is_pure)
            other = convention.shell_map(momentum, shell.is_pure)
            if standard is None or other is None:
                break
            offsets = np.argsort(standard[0])[other[0]]
            places.append(parts.groups[momentum].start + offsets)
            factors.append(other[1] / standard[1][offsets])
        else:
            yield Answer(np.concatenate(places), np.concatenate(factors))


def _descents(parts: Components, orbitals: Array, overlap: Array) -> list[Answer]:
    """For an incomplete set: the answer that steps downhill reach, and its rivals nearby."""
    orbitals = orbitals[:: -(-len(orbitals) // MOST_ORBITALS)]

    def misfit(answer: Answer) -> float:
        standard = parts.standard(orbitals, answer)
        return float(np.linalg.norm(standard @ overlap @ standard.T - np.eye(len(standard))))

    calls_left = MOST_OPERATIONS / (len(orbitals) * parts.size**2 + OPERATIONS_OF_A_CALL)
    starts = list(_starts(parts))
    best = min(starts, key=lambda answer: (round(misfit(answer), 6), len(answer.changed)))
    while calls_left > 0:
        neighbours = list(_neighbours(parts, best, with_scales=True))
        calls_left -= len(neighbours)
        misfits = np.array([misfit(answer) for answer in neighbours])
        if not np.any(misfits < 0.98 * misfit(best) - 1e-9):
            rivals = [*starts, *_neighbours(parts, best, with_scales=False)]
            return [best, *(answer for answer in rivals if misfit(answer) < misfit(best) + SAME)]
        best = neighbours[misfits.argmin()]
    return []


def solve(
    parts: Components,
    orbitals: Array,
    overlap: Array,
    weights: list[Array],
    fits: Callable[[Answer], bool],
) -> Answer | None:
    """The answer that fits with the fewest changes, if there is one.

    `orbitals` is C, with the axes (orbital, function), and `overlap` is S of the standard functions.
    Symmetry leaves signs open. Answers count as one if they give the same Cᵀ diag(w) C for each of
    the `weights` w, such as occupations; any other rival is a reason to refuse.
    """
    if len(orbitals) == parts.size:
        answers = _matches(parts, orbitals, overlap, keeps_p=True)
        answers = answers or _matches(parts, orbitals, overlap, keeps_p=False)
        answers.sort(key=lambda answer: len(answer.changed))
    else:
        answers = _descents(parts, orbitals, overlap)
    best = next(filter(fits, answers[:MOST_ORBITALS]), None)
    if best is None:
        return None
    densities = [orbitals.T * weight @ orbitals for weight in weights]

    def in_standard(answer: Answer) -> Array:
        return np.array([parts.standard(parts.standard(d, answer).T, answer) for d in densities])

    wanted = in_standard(best)
    for rival in answers:
        if largest(in_standard(rival) - wanted) > SAME * max(1, largest(wanted)) and fits(rival):
            raise DataError(
                "the orbitals fit no known convention, and are orthonormal in more than one other: "
                f"with {parts.describe(best)}, or with {parts.describe(rival)}"
            )
    return best
