"""The overlap of Gaussian atomic orbitals, in closed form."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support import Array
from ._angular import Powers, components, monomials
from ._atomic_orbitals import Basis
from ._shells import Shell

SHELLS_IN_BATCH = 150


class _Batch(NamedTuple):
    """Shells of one angular momentum, with their primitives end to end."""

    momentum: int
    is_cartesian: bool
    exponents: Array  # for each primitive
    weights: Array  # for each primitive
    centres: Array  # axes (xyz, primitive)
    starts: Array  # the first primitive of each shell
    orbitals: Array  # positions among the AOs, shell after shell


def _batch(basis: Basis, shells: list[Shell]) -> _Batch:
    counts = [len(shell.exponents) for shell in shells]
    shell_centres = basis.centres[[shell.atom for shell in shells]]
    exponents = np.concatenate([shell.exponents for shell in shells])
    weights = np.concatenate([shell.weights for shell in shells])
    centres = np.repeat(shell_centres, counts, axis=0).T
    starts = np.cumsum([0, *counts[:-1]])
    orbitals = np.concatenate([shell.orbitals for shell in shells])
    return _Batch(
        shells[0].momentum, shells[0].is_cartesian, exponents, weights, centres, starts, orbitals
    )


def _batches(basis: Basis) -> Iterator[_Batch]:
    for form in {(shell.momentum, shell.is_cartesian) for shell in basis.shells}:
        shells = [shell for shell in basis.shells if (shell.momentum, shell.is_cartesian) == form]
        for start in range(0, len(shells), SHELLS_IN_BATCH):
            yield _batch(basis, shells[start : start + SHELLS_IN_BATCH])


class _PrimitivePairs:
    """Each primitive of batch a, with exponent alpha at A, and each of b, with beta at B.

    With p = alpha + beta, the overlap of two primitives is that of their s functions,

        (pi / p)^(3/2) exp(-alpha beta |A - B|^2 / p),

    times a factor s(i, j) for each of x, y and z, where i and j are the powers of that coordinate.
    Arrays have axes (primitive of a, primitive of b), after xyz where they depend on it.
    """

    def __init__(self, a: _Batch, b: _Batch) -> None:
        self._a = a
        self._b = b
        self._alpha = a.exponents[:, None]
        self._beta = b.exponents[None, :]
        self._total = self._alpha + self._beta
        self._gap = a.centres[:, :, None] - b.centres[:, None, :]
        decay = np.exp(-self._alpha * self._beta / self._total * np.sum(self._gap**2, axis=0))
        self._s_overlap = np.outer(a.weights, b.weights) * (np.pi / self._total) ** 1.5 * decay
        self._factors = self._obara_saika()

    def _obara_saika(self) -> dict[tuple[int, int], Array]:
        """All factors s(i, j), from s(0, 0) = 1 and the recurrence

        p s(i + 1, j) = -beta (A - B) s(i, j) + (i s(i - 1, j) + j s(i, j - 1)) / 2
        p s(i, j + 1) = alpha (A - B) s(i, j) + (i s(i - 1, j) + j s(i, j - 1)) / 2
        """
        s = {(0, 0): np.ones_like(self._gap)}

        def raised(i: int, j: int, exponent: Array) -> Array:
            lower = i * s.get((i - 1, j), 0) + j * s.get((i, j - 1), 0)
            return np.asarray((exponent * self._gap * s[i, j] + lower / 2) / self._total)

        for i in range(self._a.momentum):
            s[i + 1, 0] = raised(i, 0, -self._beta)
        for i in range(self._a.momentum + 1):
            for j in range(self._b.momentum):
                s[i, j + 1] = raised(i, j, self._alpha)
        return s

    def contracted(self, left: Powers, right: Powers) -> Array:
        """The overlap for one monomial on each side, with axes (shell of a, shell of b)."""
        x, y, z = (self._factors[left[axis], right[axis]][axis] for axis in range(3))
        over_shells_of_b = np.add.reduceat(self._s_overlap * x * y * z, self._b.starts, axis=1)
        return np.add.reduceat(over_shells_of_b, self._a.starts, axis=0)


def _block(a: _Batch, b: _Batch) -> Array:
    """The overlap without ao.normalization, with axes (orbital of a, orbital of b)."""
    pairs = _PrimitivePairs(a, b)
    rows = []
    for left in monomials(a.momentum):
        rows.append([pairs.contracted(left, right) for right in monomials(b.momentum)])
    of_monomials: Array = np.array(rows)
    in_a = components(a.momentum, a.is_cartesian)
    in_b = components(b.momentum, b.is_cartesian)
    # a and b count monomials, s and t shells, and i and j the orbitals within a shell.
    block = np.einsum("ia,jb,abst->sitj", in_a, in_b, of_monomials, optimize=True)
    return np.asarray(block).reshape(len(a.orbitals), -1)


def analytic_overlap(basis: Basis) -> Array:
    """S[i, j] = <AO_i|AO_j>, for plain Gaussians."""
    basis.require_plain_gaussian()
    overlap = np.empty((basis.size, basis.size))
    for a, b in itertools.combinations_with_replacement(_batches(basis), 2):
        block = _block(a, b)
        overlap[np.ix_(a.orbitals, b.orbitals)] = block
        overlap[np.ix_(b.orbitals, a.orbitals)] = block.T
    return np.asarray(overlap * np.outer(basis.normalization, basis.normalization))
