"""The overlap of Gaussian atomic orbitals, and that of molecular ones."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support import Array
from ._angular import components, monomials
from ._shells import Basis, Shell

# How far orbitals may be from orthonormal. Six printed decimals give errors of about 1e-5, and the
# mistakes that programs make give 1e-2 or more.
TOLERANCE = 1e-4
SHELLS_IN_BATCH = 150


class _Batch(NamedTuple):
    """Shells of one angular momentum, with their primitives end to end."""

    momentum: int
    exponents: Array
    weights: Array
    centres: Array
    starts: Array
    orbitals: Array


def _batch(basis: Basis, shells: list[Shell]) -> _Batch:
    counts = [len(shell.exponents) for shell in shells]
    return _Batch(
        shells[0].momentum,
        np.concatenate([shell.exponents for shell in shells]),
        np.concatenate([shell.weights for shell in shells]),
        np.repeat(basis.centres[[shell.atom for shell in shells]], counts, axis=0).T,
        np.cumsum([0, *counts[:-1]]),
        np.concatenate([shell.orbitals for shell in shells]),
    )


def _batches(basis: Basis) -> Iterator[_Batch]:
    for momentum in {shell.momentum for shell in basis.shells}:
        shells = [shell for shell in basis.shells if shell.momentum == momentum]
        for start in range(0, len(shells), SHELLS_IN_BATCH):
            yield _batch(basis, shells[start : start + SHELLS_IN_BATCH])


def _block(a: _Batch, b: _Batch, is_cartesian: bool) -> Array:
    """By the Obara-Saika recurrence, for all pairs of primitives and the three axes at once."""
    alpha, beta = a.exponents[:, None], b.exponents[None, :]
    total, gap = alpha + beta, a.centres[:, :, None] - b.centres[:, None, :]
    scale = (
        np.outer(a.weights, b.weights)
        * (np.pi / total) ** 1.5
        * np.exp(-alpha * beta / total * np.sum(gap**2, axis=0))
    )
    table = {(0, 0): np.ones_like(gap)}
    for i, j in list(itertools.product(range(a.momentum + 1), range(b.momentum + 1)))[1:]:
        p, q, shift = (i, j - 1, alpha) if j else (i - 1, j, -beta)
        lower = p * table.get((p - 1, q), 0) + q * table.get((p, q - 1), 0)
        table[i, j] = (shift * gap * table[p, q] + lower / 2) / total

    def contracted(left: tuple[int, ...], right: tuple[int, ...]) -> Array:
        x, y, z = (table[pair][axis] for axis, pair in enumerate(zip(left, right)))
        return np.add.reduceat(np.add.reduceat(scale * x * y * z, b.starts, axis=1), a.starts)

    raw = np.array(
        [
            [contracted(left, right) for right in monomials(b.momentum)]
            for left in monomials(a.momentum)
        ]
    )
    sides = (components(batch.momentum, is_cartesian) for batch in (a, b))
    return np.asarray(np.einsum("ia,jb,abst->sitj", *sides, raw, optimize=True)).reshape(
        len(a.orbitals), -1
    )


def analytic_overlap(basis: Basis) -> Array:
    basis.require_plain_gaussian()
    overlap = np.empty((basis.size, basis.size))
    for a, b in itertools.combinations_with_replacement(_batches(basis), 2):
        block = _block(a, b, basis.is_cartesian)
        overlap[np.ix_(a.orbitals, b.orbitals)] = block
        overlap[np.ix_(b.orbitals, a.orbitals)] = block.T
    return np.asarray(overlap * np.outer(basis.normalization, basis.normalization))


def orthonormality_errors(coefficients: Array, overlap: Array, sets: Array) -> Array:
    """<i|j> less the identity, for the pairs of orbitals that are in one set; else 0."""
    errors = coefficients.conj() @ overlap @ coefficients.T - np.eye(len(coefficients))
    return np.where(np.equal.outer(sets, sets), errors, 0)
