"""The search for the components of shells when the orbitals are fewer than the functions."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ..._support import Array, largest
from ...basis import (
    CARTESIAN_NORMS,
    CARTESIAN_ORDERS,
    MOLDEN,
    Convention,
)
from .shell_components import CLEAN_FACTORS, SAME, Answer, Components, nearest_clean

RANDOM_STARTS = 8
FIT_STEPS = 40
MOST_ORBITALS = 40  # that the descent looks at
MOST_OPERATIONS = 1e10  # of the descent
OPERATIONS_OF_A_CALL = 1e6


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


def _fitted(parts: Components, orbitals: Array, overlap: Array, start: Answer) -> Answer:
    """The answer nearest to the matrix B that Gauss-Newton steps find for (C B) S (C B)ᵀ = 1.

    B[k, a] is the share of the standard component a in component k, and joins those of one l.
    """
    count = len(parts.functions)
    mixing = np.zeros((count, count))
    mixing[range(count), start.places] = start.factors
    pairs = [pair for group in parts.groups.values() for pair in itertools.product(group, group)]
    free = [(k, a) for k, a in pairs if parts.momenta[k] > 0]
    columns = [orbitals[:, functions] for functions in parts.functions]
    for _ in range(FIT_STEPS):
        standard = np.zeros_like(orbitals)
        for k, a in pairs:
            standard[:, parts.functions[a]] += mixing[k, a] * columns[k]
        duals = standard @ overlap
        errors = (duals @ standard.T - np.eye(len(orbitals))).ravel()
        if not free or not 1e-5 < largest(errors) < 1e6:
            break
        halves = np.array([columns[k] @ duals[:, parts.functions[a]].T for k, a in free])
        slopes = (halves + halves.transpose(0, 2, 1)).reshape(len(free), -1)
        damping = (0.02 * errors @ errors + 1e-9) * np.eye(len(free))
        steps = np.linalg.solve(slopes @ slopes.T + damping, slopes @ errors)
        mixing[tuple(np.transpose(free))] -= steps

    places, factors = np.arange(count), np.ones(count)
    sizes = np.full((count, count), -1.0)
    sizes[tuple(np.transpose(pairs))] = np.abs(mixing[tuple(np.transpose(pairs))])
    for _ in range(count):
        row, place = divmod(int(sizes.argmax()), count)
        places[row] = place
        factors[row] = np.copysign(nearest_clean(sizes[row, place]), mixing[row, place])
        sizes[row] = sizes[:, place] = -1
    return Answer(places, factors)


def descend(parts: Components, orbitals: Array, overlap: Array) -> list[Answer]:
    """For an incomplete set: the answer that steps downhill reach, and its rivals nearby."""
    orbitals = orbitals[:: -(-len(orbitals) // MOST_ORBITALS)]

    def misfit(answer: Answer) -> float:
        standard = parts.standard(orbitals, answer)
        return float(np.linalg.norm(standard @ overlap @ standard.T - np.eye(len(standard))))

    calls_left = MOST_OPERATIONS / (len(orbitals) * parts.size**2 + OPERATIONS_OF_A_CALL)
    starts = list(_starts(parts))

    def rank(answer: Answer) -> tuple[float, int]:
        return round(misfit(answer), 6), len(answer.changed)

    best = min(starts, key=rank)
    generator = np.random.default_rng(0)
    guesses = [best]
    for _ in range(RANDOM_STARTS):
        places = np.concatenate([generator.permutation(group) for group in parts.groups.values()])
        signs = generator.choice([-1.0, 1.0], len(places))
        is_beyond_p = np.array(parts.momenta) > 1
        guesses.append(
            Answer(np.where(is_beyond_p, places, best.places), np.where(is_beyond_p, signs, 1))
        )
    if max(parts.momenta) > 1:
        starts += [_fitted(parts, orbitals, overlap, guess) for guess in guesses]
    best = min(starts, key=rank)
    while calls_left > 0:
        neighbours = list(_neighbours(parts, best, with_scales=True))
        calls_left -= len(neighbours)
        misfits = np.array([misfit(answer) for answer in neighbours])
        if not np.any(misfits < 0.98 * misfit(best) - 1e-9):
            rivals = [*starts, *_neighbours(parts, best, with_scales=False)]
            return [best, *(answer for answer in rivals if misfit(answer) < misfit(best) + SAME)]
        best = neighbours[misfits.argmin()]
    return []
