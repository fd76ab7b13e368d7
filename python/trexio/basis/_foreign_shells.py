"""Shells and orbital coefficients in another program's convention, into ours and out of it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError
from ._angular import contraction_norm, monomial_overlap, primitive_norm, shell_size
from ._atomic_orbitals import Basis, as_data_error
from ._conventions import TREXIO, Convention, change_of_functions


class ForeignShell(NamedTuple):
    """A shell as a program prints it. A Convention tells what the coefficients mean."""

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
    factors = []
    for momentum in momenta:
        if is_cartesian:
            factors.append(monomial_overlap(momentum).diagonal() ** -0.5)
        else:
            factors.append(np.ones(2 * momentum + 1))
    return np.concatenate(factors)


def ao_fields(momenta: Sequence[int], is_cartesian: bool) -> dict[str, Any]:
    """The group ao for normalized orbitals, shell after shell."""
    sizes = [shell_size(momentum, is_cartesian) for momentum in momenta]
    return {
        "ao.cartesian": int(is_cartesian),
        "ao.num": sum(sizes),
        "ao.shell": np.repeat(range(len(sizes)), sizes),
        "ao.normalization": unit_normalization(momenta, is_cartesian),
    }


def _needs_cartesian_orbitals(forms: list[tuple[int, bool]]) -> bool:
    """From l and whether it is Cartesian, for each shell. Those beyond p decide, if there are any."""
    beyond_p = [(momentum, is_cartesian) for momentum, is_cartesian in forms if momentum > 1]
    return any(is_cartesian for _, is_cartesian in beyond_p or forms)


def _contraction(index: int, shell: ForeignShell, convention: Convention) -> tuple[Array, float]:
    """The primitives that a shell uses, and the norm of their sum.

    The array has a column for each primitive. Its rows are the index of the shell, the exponent,
    the coefficient of the normalized primitive, and the factor that normalizes the primitive.
    """
    exponents = np.asarray(shell.exponents, float)
    if not (np.all(exponents > 0) and np.any(shell.coefficients)):
        raise DataError(
            f"shell {index + 1} has an exponent that is not positive, or no coefficient"
        )
    prim_factors = primitive_norm(shell.momentum, exponents)
    coefficients = np.asarray(shell.coefficients)
    if convention.has_bare_primitives:
        coefficients = coefficients / prim_factors
    norm = contraction_norm(shell.momentum, exponents, coefficients * prim_factors)
    shell_index = np.full(len(exponents), index)
    primitives = np.array([shell_index, exponents, coefficients, prim_factors])
    return primitives[:, coefficients != 0], norm


def _basis_fields(
    shells: Sequence[ForeignShell], primitives: list[Array], norms: list[float]
) -> dict[str, Any]:
    """The group basis, from what _contraction gives for each shell."""
    shell_index, exponents, coefficients, prim_factors = np.concatenate(primitives, axis=1)
    return {
        "basis.type": "Gaussian",
        "basis.nucleus_index": np.array([shell.atom for shell in shells]),
        "basis.shell_ang_mom": np.array([shell.momentum for shell in shells]),
        "basis.shell_factor": np.array([1 / norm for norm in norms]),
        "basis.r_power": np.zeros(len(shells), int),
        "basis.shell_index": shell_index.astype(int),
        "basis.exponent": exponents,
        "basis.coefficient": coefficients,
        "basis.prim_factor": prim_factors,
    }


@lru_cache(maxsize=1024)
def _angular_block(
    convention: Convention, momentum: int, is_pure: bool, is_cartesian: bool
) -> Array:
    """T for one shell. `is_pure` is of their functions, and `is_cartesian` of our AOs."""
    theirs = convention.functions(momentum, is_pure)
    ours = TREXIO.functions(momentum, not is_cartesian)
    return change_of_functions(theirs, ours, momentum)


def import_shells(
    shells: Sequence[ForeignShell], convention: Convention
) -> tuple[dict[str, Any], Array]:
    """The fields of a normalized basis, and the matrix T with their functions = T @ our AOs.

    T has axes (their function, our AO), so orbitals in rows become ours by C @ T.
    The AOs are Cartesian if any shell beyond p is, and pure shells are then expanded.
    """
    is_cartesian = _needs_cartesian_orbitals([(s.momentum, not s.is_pure) for s in shells])
    fields = ao_fields([shell.momentum for shell in shells], is_cartesian)
    matrix = np.zeros((sum(shell.size for shell in shells), fields["ao.num"]))
    primitives = []
    norms = []
    row = column = 0
    for index, shell in enumerate(shells):
        own_primitives, norm = _contraction(index, shell, convention)
        primitives.append(own_primitives)
        norms.append(norm)

        block = _angular_block(convention, shell.momentum, shell.is_pure, is_cartesian)
        if not convention.normalizes_contractions:
            block = block * norm
        height, width = block.shape
        matrix[row : row + height, column : column + width] = block
        row += height
        column += width
    return fields | _basis_fields(shells, primitives, norms), matrix


def export_shells(basis: Basis, convention: Convention) -> tuple[list[ForeignShell], Array]:
    """Normalized shells by atom and angular momentum, and T with our AOs = T @ their functions.

    T has axes (our AO, their function), so orbitals in rows become theirs by C @ T.
    The coefficients of the shells are those of normalized primitives. They all have one form:
    if any shell beyond p is Cartesian, the spherical ones are expanded, and T is wider than high.
    """
    basis.require_plain_gaussian()
    is_pure = not _needs_cartesian_orbitals([(s.momentum, s.is_cartesian) for s in basis.shells])
    shells = []
    their_size = sum(shell_size(shell.momentum, not is_pure) for shell in basis.shells)
    matrix = np.zeros((basis.size, their_size))
    blocks: dict[tuple[int, bytes], Array] = {}  # shells are many, and their kinds few
    column = 0
    for shell in sorted(basis.shells, key=lambda shell: (shell.atom, shell.momentum)):
        if not shell.norm > 0:  # written so that a NaN is refused too
            raise DataError(f"shell {shell.index} is zero")
        ours = shell.norm * basis.polynomials(shell)
        kind = (shell.momentum, ours.tobytes())
        if kind not in blocks:
            theirs = convention.functions(shell.momentum, is_pure)
            blocks[kind] = change_of_functions(ours, theirs, shell.momentum)
        width = blocks[kind].shape[1]
        matrix[shell.orbitals, column : column + width] = blocks[kind]
        column += width

        coefficients = shell.weights / primitive_norm(shell.momentum, shell.exponents) / shell.norm
        shells.append(
            ForeignShell(shell.atom, shell.momentum, is_pure, shell.exponents, coefficients)
        )
    return shells, matrix


def ao_map(wavefunction: Wavefunction, program: str) -> tuple[Array, Array]:
    """`index` and `factor`, such that function index[i] of a program is factor[i] times AO i.

    With orbitals in rows, mo.coefficient = theirs[:, index] * factor, and for integrals
    ours = theirs[index][:, index] / outer(factor, factor). The program is "GAMESS", "Gaussian",
    "Molden", "ORCA" or "PySCF", and has the shells in our order.
    """
    kernels = Basis(wavefunction).kernels
    with as_data_error():
        return kernels.ao_map(program)
