"""The occupations of the orbitals of a generalized valence bond (GVB) calculation."""

from __future__ import annotations

import numpy as np

from ..._support import Array, NotApplicable
from .._source import Source

# The pair, its two orbitals, their CI coefficients, and their occupations.
PAIR = r"\d+ (\d{1,6}) (\d{1,6}) ?-?\d*\.\d{6} ?-?\d*\.\d{6} (\d*\.\d+) (\d*\.\d+) .*"
SUM_TOLERANCE = 1e-3


def _shell_fractions(job: Source) -> list[float]:
    """F, the filled fraction of each shell: the core if there is one, and then the open shells."""
    heading = job.last(r"^F VECTOR \(OCCUPANCIES\)")
    fractions: list[float] = []
    while heading and (match := job.match(heading.row + 1 + len(fractions), r"\d+ (\d*\.\d+)")):
        fractions.append(float(match[1]))
    return fractions


def _pair_occupations(text: Source) -> dict[int, float]:
    """The converged ones. The F vector has only the guess for them."""
    heading = text.last(r"^PAIR INFORMATION$")
    occupations: dict[int, float] = {}
    if heading:
        row = heading.row + 4
        while match := text.match(row, PAIR):
            occupations |= {int(match[1]): float(match[3]), int(match[2]): float(match[4])}
            row += 1
    return occupations


def read_gvb_occupations(job: Source, text: Source, count: int, electrons: int) -> Array:
    """For `count` orbitals: 2 in the core, 2 F in an open shell, and 2 c² in a pair."""
    sizes = job.last(r"^NORB ?= ?\d+ NCO ?= ?(\d{1,6})$")
    if not sizes:
        raise NotApplicable("the GVB parameters are not understood")
    core = int(sizes.match[1])
    by_number = dict.fromkeys(range(1, core + 1), 2.0)
    fractions = _shell_fractions(job)
    if core > 0:
        fractions = fractions[1:]
    for shell, fraction in zip(job.find(r"^SET \d+ HAS ORBS((?: \d{1,6})+)$"), fractions):
        by_number |= dict.fromkeys(map(int, shell.match[1].split()), 2 * fraction)
    by_number |= _pair_occupations(text)

    occupations = np.array([by_number.get(number, 0) for number in range(1, count + 1)], float)
    if abs(occupations.sum() - electrons) > SUM_TOLERANCE:
        raise NotApplicable(f"they add up to {occupations.sum():g} of {electrons} electrons")
    return occupations
