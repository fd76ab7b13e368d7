"""The overlap of atomic orbitals, analytic and by quadrature, and that of molecular ones."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ._angular import components, monomials
from ._basis import Basis, Shell
from ._errors import extra
from ._model import Array, Wavefunction
from ._progress import track

# How far orbitals may be from orthonormal. Six printed decimals give errors of about 1e-5, and the
# mistakes that programs make give 1e-2 or more.
TOLERANCE = 1e-4
SHELLS_IN_BATCH = 150
POINTS_IN_BATCH = 20_000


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


def _exponent_range(basis: Basis, shell: Shell) -> tuple[float, float]:
    """The widest and the tightest Gaussian that a grid must integrate to serve this shell."""
    if basis.kind == "gaussian":
        return float(shell.exponents.min()) / 2, float(shell.exponents.max())
    if basis.kind == "slater":
        return float(shell.exponents.min()) ** 2 / 30, 100 * float(shell.exponents.max()) ** 2
    radii, _ = basis.radial_grid(shell)
    return 10 / float(radii[-1]) ** 2, 1e5


def quadrature_overlap(basis: Basis) -> Array:
    """On Becke's atom-centred grids, from numgrid."""
    numgrid = extra("numgrid")
    atoms = sorted({shell.atom for shell in basis.shells})
    centres = [tuple(centre) for centre in basis.centres[atoms].tolist()]
    overlap = np.zeros((basis.size, basis.size))
    widest = min(_exponent_range(basis, shell)[0] for shell in basis.shells)
    # Atoms of one size keep the cells simple. The precision sets the radial step.
    for position, atom in track(enumerate(atoms), "quadrature", len(atoms)):
        tightest = max(
            _exponent_range(basis, shell)[1] for shell in basis.shells if shell.atom == atom
        )
        grid = numgrid.atom_grid(
            {4: widest}, tightest, 1e-22, 302, 1202, [1] * len(atoms), position, centres, 3
        )
        points, weights = map(np.array, grid)
        for start in range(0, len(points), POINTS_IN_BATCH):
            values = basis.values(points[start : start + POINTS_IN_BATCH])
            overlap += values * weights[start : start + POINTS_IN_BATCH] @ values.T
    return overlap


def molecular_overlap(basis: Basis) -> Array:
    return analytic_overlap(basis) if basis.is_plain_gaussian else quadrature_overlap(basis)


def orthonormality_errors(coefficients: Array, overlap: Array, sets: Array) -> Array:
    """<i|j> less the identity, for the pairs of orbitals that are in one set; else 0."""
    errors = coefficients.conj() @ overlap @ coefficients.T - np.eye(len(coefficients))
    return np.where(np.equal.outer(sets, sets), errors, 0)


def largest(errors: Array) -> float:
    """A NaN counts as the worst."""
    size = float(np.max(np.abs(errors), initial=0))
    return size if size == size else float("inf")


def orthonormality_error(wavefunction: Wavefunction) -> float:
    overlap = molecular_overlap(Basis(wavefunction))
    return largest(
        orthonormality_errors(
            wavefunction.complex_array("mo.coefficient"), overlap, wavefunction.spins
        )
    )
