"""The overlap of Gaussian atomic orbitals in a crystal."""

from __future__ import annotations

import numpy as np

from .._support import Array, DataError, track
from ._atomic_orbitals import Basis

NEGLIGIBLE_DECAY = 25  # two Gaussians of exponent a at the distance d overlap by exp(-a d^2 / 2)
MOST_CELLS = 100_000


def _translations(basis: Basis, lattice: Array) -> Array:
    """One of each pair R and -R of lattice vectors that can bring two AOs within reach."""
    widest = min(shell.exponents.min() for shell in basis.shells)
    extent = np.linalg.norm(np.ptp(basis.centres, axis=0))
    reach = np.sqrt(2 * NEGLIGIBLE_DECAY / widest) + extent
    steps = np.floor(reach * np.linalg.norm(np.linalg.inv(lattice), axis=0))
    if not np.prod(2 * steps + 1) <= MOST_CELLS:
        raise DataError(f"the basis reaches over more than the limit of {MOST_CELLS} cells")
    cells = np.indices(2 * steps.astype(int) + 1).reshape(3, -1).T - steps
    vectors = cells[: len(cells) // 2] @ lattice
    return np.asarray(vectors[np.linalg.norm(vectors, axis=1) <= reach])


def gamma_overlap(basis: Basis, lattice: Array) -> Array:
    """S[i, j] = sum_R <AO_i|AO_j moved by R>, over the lattice whose vectors are the rows."""
    size, shell_count = basis.size, len(basis.shells)
    overlap = np.empty((size, size))
    basis.kernels.fill_integrals("overlap", range(shell_count), overlap)
    of_pair = np.empty((2 * size, 2 * size))
    translations = _translations(basis, lattice)
    for shift in track(translations, "lattice sum", len(translations)):
        kernels = basis.kernels_of_copies(np.array([np.zeros(3), shift]))
        kernels.fill_integrals("overlap", range(2 * shell_count), of_pair)
        overlap += of_pair[:size, size:] + of_pair[size:, :size]
    return overlap
