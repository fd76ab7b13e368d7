"""The usual mistakes in the order and the signs of the AOs, each with its repair."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from .._support import Array
from ..basis import (
    CARTESIAN_ORDERS,
    LETTERS,
    ORCA,
    PYSCF,
    TREXIO,
    Basis,
    Convention,
    change_of_functions,
    magnetic_numbers,
    monomials,
    shell_size,
)

# For each angular momentum, the matrix R with right coefficients = stored coefficients @ R within
# a shell. Its axes are (stored function, right function).
Repair = dict[int, Array]

# A shell with more functions than this has too many pairs to try swapping each.
LARGEST_SHELL_FOR_SLIPS = 15

P_AS_XYZ = replace(TREXIO, has_p_as_xyz=True)
RISING_M = replace(TREXIO, has_rising_m=True)
CONDON_SHORTLEY = replace(TREXIO, negated_m=(1, 3, 5, 7))
ORCA_MOLDEN = replace(ORCA, has_p_as_xyz=True)

# The braces take the letters of the shells.
SPHERICAL_MISTAKES = {
    "wrong order: the {} functions are in the order x, y, z": P_AS_XYZ,
    "wrong order: the {} functions are in PySCF's order, with m from -l to l": PYSCF,
    "wrong order: the {} functions run from m = -l to l": RISING_M,
    "wrong signs: the {} functions have ORCA's, with |m| = 3 and 4 negated": ORCA,
    "wrong signs: the {} functions have the Condon-Shortley phase": CONDON_SHORTLEY,
    "wrong order and signs: the {} functions are as in a Molden file from ORCA": ORCA_MOLDEN,
}
CARTESIAN_MISTAKES = {
    "wrong order: the {} functions are in the order of " + name: replace(
        TREXIO, cartesian_order=name
    )
    for name in CARTESIAN_ORDERS
}


def _component_names(momentum: int, is_cartesian: bool) -> list[str]:
    if is_cartesian:
        return ["x" * a + "y" * b + "z" * c for a, b, c in monomials(momentum)]
    if momentum == 1:
        return ["z", "x", "y"]
    return [f"m={m:+d}" if m else "m=0" for m in magnetic_numbers(momentum)]


def _letters(momenta: Iterable[int]) -> str:
    return ", ".join(LETTERS[momentum] for momentum in momenta)


def _repair_of(convention: Convention, momenta: list[int], is_pure: bool) -> Repair:
    """Undoes a convention. It leaves out the angular momenta for which that agrees with ours."""
    repair = {}
    for momentum in momenta:
        if not is_pure and momentum not in CARTESIAN_ORDERS[convention.cartesian_order]:
            continue
        theirs = convention.functions(momentum, is_pure)
        ours = TREXIO.functions(momentum, is_pure)
        block = np.rint(change_of_functions(theirs, ours, momentum))
        if np.any(block != np.eye(len(block))):
            repair[momentum] = block
    return repair


def _foreign_conventions(is_cartesian: bool, momenta: list[int]) -> Iterator[tuple[str, Repair]]:
    """The whole of a known convention, or just its part for one angular momentum."""
    known = CARTESIAN_MISTAKES if is_cartesian else SPHERICAL_MISTAKES
    for wording, convention in known.items():
        whole = _repair_of(convention, momenta, is_pure=not is_cartesian)
        if not whole:
            continue
        parts = [{momentum: block} for momentum, block in whole.items()]
        for repair in (whole, *parts):
            letters = _letters(repair)
            yield wording.format(letters), repair
            inverse = {momentum: block.T for momentum, block in repair.items()}
            yield (
                f"wrong order: the {letters} functions were reordered the wrong way round",
                inverse,
            )


def _small_slips(is_cartesian: bool, momentum: int) -> Iterator[tuple[str, Array]]:
    """Signs, swaps, a reversal and shifts by one place, each with its matrix of a Repair."""
    names = _component_names(momentum, is_cartesian)
    letter = LETTERS[momentum]
    identity = np.eye(len(names))
    yield f"wrong signs: all {letter} functions are negated", -identity
    for i, name in enumerate(names):
        negation = identity.copy()
        negation[i, i] = -1
        yield f"wrong sign: the {letter} function {name} is negated", negation
    for i, j in itertools.combinations(range(len(names)), 2):
        swap = identity.copy()
        swap[[i, j]] = identity[[j, i]]
        yield f"wrong order: the {letter} functions {names[i]} and {names[j]} are swapped", swap
    reversal = identity[::-1]
    shifts = [np.roll(identity, step, axis=0) for step in (1, -1)]
    for permutation in (reversal, *shifts):
        stored_order = ", ".join(names[k] for k in permutation.argmax(axis=1))
        yield f"wrong order: the {letter} functions come as {stored_order}", permutation


def _repairs(is_cartesian: bool, momenta: list[int]) -> Iterator[tuple[str, Repair]]:
    yield from _foreign_conventions(is_cartesian, momenta)
    for momentum in momenta:
        if shell_size(momentum, is_cartesian) <= LARGEST_SHELL_FOR_SLIPS:
            for mistake, block in _small_slips(is_cartesian, momentum):
                yield mistake, {momentum: block}


def _ao_numbers(basis: Basis, is_cartesian: bool) -> dict[int, Array]:
    """For each l above 0, the AOs in the shells of one form, with the axes (shell, function)."""
    shells: dict[int, list[Array]] = {}
    for shell in basis.shells:
        if shell.momentum > 0 and shell.is_cartesian == is_cartesian:
            shells.setdefault(shell.momentum, []).append(shell.orbitals)
    return {momentum: np.array(shells[momentum]) for momentum in sorted(shells)}


def _reordered(repair: Repair, ao_numbers: dict[int, Array], matrix: Array) -> Array:
    repaired = matrix.copy()
    for momentum, block in repair.items():
        aos = ao_numbers[momentum]
        repaired[:, aos] = repaired[:, aos] @ block
    return repaired


def reorderings(basis: Basis) -> Iterator[tuple[str, Callable[[Array], Array]]]:
    """Each mistake, and a function that undoes it in a matrix whose columns are the AOs."""
    for is_cartesian in (False, True):
        ao_numbers = _ao_numbers(basis, is_cartesian)
        for mistake, repair in _repairs(is_cartesian, list(ao_numbers)):
            yield mistake, partial(_reordered, repair, ao_numbers)


def other_coefficients(
    basis: Basis, coefficients: Array, rows: Array
) -> Iterator[tuple[str, Array]]:
    """Each mistake, and the orbitals in `rows` without it. Coefficients have the axes (MO, AO)."""
    # The two ways to transpose differ when the matrix is not square.
    yield "mo.coefficient is transposed", coefficients.reshape(basis.size, -1).T[rows]
    yield "mo.coefficient is transposed", coefficients.T.reshape(coefficients.shape)[rows]
    for mistake, reorder in reorderings(basis):
        yield mistake, reorder(coefficients[rows])
