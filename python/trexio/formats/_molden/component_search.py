"""Finds the order, sign and scale of the functions in a shell from C S Cᵀ = 1."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from ..._support import Array, DataError, largest
from .component_descent import descend
from .shell_components import SAME, Answer, Components, nearest_clean

MOST_STEPS = 20_000  # of the search with a complete set
FEWEST_ORBITALS = 4  # with fewer, an answer could fit by chance
MOST_TRIED = 40  # answers, in search of one that fits


def _matches(parts: Components, orbitals: Array, overlap: Array, keeps_p: bool) -> list[Answer]:
    """All answers for a complete set, which gives the overlap of the file's functions: (Cᵀ C)⁻¹."""
    inverse = np.linalg.pinv(orbitals)
    theirs = inverse @ inverse.T
    norms = [np.sqrt(theirs.diagonal()[functions].mean()) for functions in parts.functions]
    scales = [nearest_clean(norm) for norm in norms]
    answers: list[Answer] = []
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
    elif len(orbitals) >= FEWEST_ORBITALS:
        answers = descend(parts, orbitals, overlap)
    else:
        return None
    best = next(filter(fits, answers[:MOST_TRIED]), None)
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
