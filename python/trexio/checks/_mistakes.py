"""Finds which of the usual mistakes keeps orbitals from being orthonormal, by undoing each."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._model import BOHR_IN_ANGSTROM
from .._support import Array, largest
from ..basis import (
    CARTESIAN_NORMS,
    CARTESIAN_ORDERS,
    LETTERS,
    ORCA,
    PYSCF,
    TREXIO,
    Basis,
    analytic_overlap,
    change_of_functions,
    contraction_norm,
    magnetic_numbers,
    monomial_overlap,
    monomials,
    orthonormality_errors,
    primitive_norm,
    shell_size,
)
from ._result import Subject

SAMPLE = 40  # orbitals, which are enough to tell the candidates apart

# For each angular momentum, the matrix that takes the coefficients of a shell to the right ones.
Repair = dict[int, Array]


def _component_names(momentum: int, is_cartesian: bool) -> list[str]:
    if is_cartesian:
        return ["x" * a + "y" * b + "z" * c for a, b, c in monomials(momentum)]
    return (
        ["z", "x", "y"]
        if momentum == 1
        else [f"m={m:+d}" if m else "m=0" for m in magnetic_numbers(momentum)]
    )


def _letters(momenta: Any) -> str:
    return ", ".join(LETTERS[momentum] for momentum in momenta)


def _foreign_conventions(basis: Basis, momenta: list[int]) -> Iterator[tuple[str, Repair]]:
    """The whole of a known convention, or just its part for one angular momentum."""
    ours, is_pure = TREXIO, not basis.is_cartesian
    if is_pure:
        known = {
            "wrong order: the {} functions are in the order x, y, z": replace(
                ours, has_p_as_xyz=True
            ),
            "wrong order: the {} functions are in PySCF's order, with m from -l to l": PYSCF,
            "wrong order: the {} functions run from m = -l to l": replace(ours, has_rising_m=True),
            "wrong signs: the {} functions have ORCA's, with |m| = 3 and 4 negated": ORCA,
            "wrong signs: the {} functions have the Condon-Shortley phase": replace(
                ours, negated_m=(1, 3, 5, 7)
            ),
            "wrong order and signs: the {} functions are as in a Molden file from ORCA": replace(
                ORCA, has_p_as_xyz=True
            ),
        }
    else:
        known = {
            f"wrong order: the {{}} functions are in the order of {name}": replace(
                ours, cartesian_order=name
            )
            for name in CARTESIAN_ORDERS
        }
    for text, convention in known.items():
        defined = [
            n for n in momenta if is_pure or n in CARTESIAN_ORDERS[convention.cartesian_order]
        ]
        blocks = {
            n: np.rint(
                change_of_functions(convention.functions(n, is_pure), ours.functions(n, is_pure), n)
            )
            for n in defined
        }
        blocks = {n: block for n, block in blocks.items() if np.any(block != np.eye(len(block)))}
        for subset in [list(blocks), *([n] for n in blocks)] if blocks else []:
            yield text.format(_letters(subset)), {n: blocks[n] for n in subset}
            yield (
                f"wrong order: the {_letters(subset)} functions were reordered the wrong way round",
                {n: blocks[n].T for n in subset},
            )


def _small_slips(basis: Basis, momentum: int) -> Iterator[tuple[str, Repair]]:
    names, letter = _component_names(momentum, basis.is_cartesian), LETTERS[momentum]
    identity = np.eye(len(names))
    yield f"wrong signs: all {letter} functions are negated", {momentum: -identity}
    for i, name in enumerate(names):
        yield (
            f"wrong sign: the {letter} function {name} is negated",
            {momentum: identity - 2 * np.diag(identity[i])},
        )
    for i, j in itertools.combinations(range(len(names)), 2):
        order = list(range(len(names)))
        order[i], order[j] = j, i
        yield (
            f"wrong order: the {letter} functions {names[i]} and {names[j]} are swapped",
            {momentum: identity[order]},
        )
    for block in (identity[::-1], *(np.roll(identity, step, axis=0) for step in (1, -1))):
        yield (
            f"wrong order: the {letter} functions come as {', '.join(names[k] for k in block.argmax(axis=1))}",
            {momentum: block},
        )


def _other_coefficients(
    basis: Basis, coefficients: Array, rows: Array
) -> Iterator[tuple[str, Array]]:
    """Each candidate, for the orbitals in `rows` alone."""
    yield "mo.coefficient is transposed", coefficients.reshape(basis.size, -1).T[rows]
    yield "mo.coefficient is transposed", coefficients.T.reshape(coefficients.shape)[rows]
    momenta = sorted({shell.momentum for shell in basis.shells} - {0})
    places = {
        n: np.array([shell.orbitals for shell in basis.shells if shell.momentum == n])
        for n in momenta
    }
    slips = (_small_slips(basis, n) for n in momenta if shell_size(n, basis.is_cartesian) <= 15)
    for text, repair in itertools.chain(_foreign_conventions(basis, momenta), *slips):
        repaired = coefficients[rows]
        for momentum, block in repair.items():
            repaired[:, places[momentum]] = repaired[:, places[momentum]] @ block
        yield text, repaired


def _other_scales(basis: Basis, overlap: Array) -> Iterator[tuple[str, Array]]:
    """Factors for the AOs."""
    if basis.is_cartesian:
        for name, norm in CARTESIAN_NORMS.items():
            wanted = np.empty(basis.size)
            for shell in basis.shells:
                wanted[shell.orbitals] = [
                    norm(shell.momentum, share)
                    for share in monomial_overlap(shell.momentum).diagonal()
                ]
            yield (
                f"the Cartesian normalization is missing or wrong; the orbitals assume {name}",
                np.sqrt(wanted / overlap.diagonal()),
            )
    yield (
        "ao.normalization or basis.shell_factor is wrong; the orbitals assume normalized AOs",
        overlap.diagonal() ** -0.5,
    )


def _other_overlaps(basis: Basis) -> Iterator[tuple[str, Array]]:
    data = basis.source
    for text, factor in (
        ("is in Ångström (angstrom), not bohr", 1 / BOHR_IN_ANGSTROM),
        ("was converted to bohr twice", BOHR_IN_ANGSTROM),
    ):
        yield (
            f"nucleus.coord {text}",
            analytic_overlap(Basis(data.changed({"nucleus.coord": factor * basis.centres}))),
        )
    for text, power in (("is missing", 1), ("is applied twice", -1)):
        changed = Basis(data)
        for shell in changed.shells:
            shell.weights = shell.weights * primitive_norm(shell.momentum, shell.exponents) ** power
        text = f"the primitive normalization (basis.prim_factor) {text}"
        yield text, (overlap := analytic_overlap(changed))
        scales = np.empty(basis.size)
        for shell in changed.shells:
            scales[shell.orbitals] = 1 / contraction_norm(
                shell.momentum, shell.exponents, shell.weights
            )
        for factors in (scales, *(factors for _, factors in _other_scales(basis, overlap))):
            yield text, overlap * np.outer(factors, factors)


def explain(subject: Subject, error: float) -> str:
    basis, overlap = subject.basis, subject.overlap
    coefficients = subject.data.complex_array("mo.coefficient")
    rows = np.unique(np.linspace(0, len(coefficients) - 1, SAMPLE).astype(int))
    limit = max(subject.tolerance, min(1e-2, error / 1000))

    def candidates(rows: Array) -> Iterator[tuple[str, Array, Array]]:
        yield from (
            (text, other, overlap) for text, other in _other_coefficients(basis, coefficients, rows)
        )
        yield from (
            (text, coefficients[rows] * scales, overlap)
            for text, scales in _other_scales(basis, overlap)
        )
        if basis.is_plain_gaussian:
            yield from ((text, coefficients[rows], other) for text, other in _other_overlaps(basis))

    with np.errstate(all="ignore"):
        for position, (text, sample, metric) in enumerate(candidates(rows)):
            if largest(orthonormality_errors(sample, metric, subject.data.spins[rows])) > limit:
                continue
            _, whole, _ = next(
                itertools.islice(candidates(np.arange(len(coefficients))), position, None)
            )
            if (rest := largest(orthonormality_errors(whole, metric, subject.data.spins))) <= limit:
                return f"{text} (without that, the error is {rest:.0e})"
    return "none of the usual mistakes explains it"
