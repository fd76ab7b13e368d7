"""Shells and orbital coefficients in another program's convention, into ours and out of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._support import Array, DataError
from ._angular import contraction_norm, monomial_overlap, primitive_norm, shell_size
from ._conventions import TREXIO, Convention, change_of_functions
from ._shells import Basis


class ForeignShell(NamedTuple):
    atom: int
    momentum: int
    is_pure: bool
    exponents: Sequence[float] | Array
    coefficients: Sequence[float] | Array

    @property
    def size(self) -> int:
        return shell_size(self.momentum, not self.is_pure)


def unit_normalization(momenta: Sequence[int], is_cartesian: bool) -> Array:
    """ao.normalization that normalizes each orbital, once x^l is."""
    return np.concatenate(
        [
            monomial_overlap(n).diagonal() ** -0.5 if is_cartesian else np.ones(2 * n + 1)
            for n in momenta
        ]
    )


def ao_fields(momenta: Sequence[int], is_cartesian: bool) -> dict[str, Any]:
    sizes = [shell_size(momentum, is_cartesian) for momentum in momenta]
    return {
        "ao.cartesian": int(is_cartesian),
        "ao.num": sum(sizes),
        "ao.shell": np.repeat(range(len(sizes)), sizes),
        "ao.normalization": unit_normalization(momenta, is_cartesian),
    }


def import_shells(
    shells: Sequence[ForeignShell], convention: Convention
) -> tuple[dict[str, Any], Array]:
    """The fields of a normalized basis, and the matrix T with their functions = T @ our AOs.

    The AOs are Cartesian if any shell beyond p is, and pure shells are then expanded.
    """
    high = [shell for shell in shells if shell.momentum > 1] or shells
    is_cartesian = not all(shell.is_pure for shell in high)
    fields = ao_fields([shell.momentum for shell in shells], is_cartesian)
    matrix = np.zeros((sum(shell.size for shell in shells), fields["ao.num"]))
    primitives, factors, row, column = [], [], 0, 0
    for index, shell in enumerate(shells):
        exponents, momentum = np.asarray(shell.exponents, float), shell.momentum
        if not (np.all(exponents > 0) and np.any(shell.coefficients)):
            raise DataError(
                f"shell {index + 1} has an exponent that is not positive, or no coefficient"
            )
        norms = primitive_norm(momentum, exponents)
        coefficients = np.asarray(shell.coefficients) / (
            norms if convention.has_bare_primitives else 1
        )
        norm = contraction_norm(momentum, exponents, coefficients * norms)
        block = change_of_functions(
            convention.functions(momentum, shell.is_pure),
            TREXIO.functions(momentum, not is_cartesian),
            momentum,
        )
        matrix[row : row + len(block), column : column + block.shape[1]] = block * (
            1 if convention.normalizes_contractions else norm
        )
        row, column = row + len(block), column + block.shape[1]
        primitives.append(
            np.array([np.full(len(norms), index), exponents, coefficients, norms])[
                :, coefficients != 0
            ]
        )
        factors.append(1 / norm)
    owners, *columns = np.concatenate(primitives, axis=1)
    return fields | {
        "basis.type": "Gaussian",
        "basis.nucleus_index": np.array([shell.atom for shell in shells]),
        "basis.shell_ang_mom": np.array([shell.momentum for shell in shells]),
        "basis.shell_factor": np.array(factors),
        "basis.r_power": np.zeros(len(shells), int),
        "basis.shell_index": owners.astype(int),
        **dict(zip(("basis.exponent", "basis.coefficient", "basis.prim_factor"), columns)),
    }, matrix


def export_shells(basis: Basis, convention: Convention) -> tuple[list[ForeignShell], Array]:
    """Normalized shells by atom and angular momentum, and T with our AOs = T @ their functions."""
    basis.require_plain_gaussian()
    shells, matrix, column = [], np.zeros((basis.size, basis.size)), 0
    for shell in sorted(basis.shells, key=lambda shell: (shell.atom, shell.momentum)):
        if not shell.norm > 0:
            raise DataError(f"shell {shell.index} is zero")
        theirs = convention.functions(shell.momentum, not basis.is_cartesian)
        block = change_of_functions(shell.norm * basis.polynomials(shell), theirs, shell.momentum)
        matrix[shell.orbitals, column : column + len(block)] = block
        column += len(block)
        coefficients = shell.weights / primitive_norm(shell.momentum, shell.exponents) / shell.norm
        shells.append(
            ForeignShell(
                shell.atom, shell.momentum, not basis.is_cartesian, shell.exponents, coefficients
            )
        )
    return shells, matrix
