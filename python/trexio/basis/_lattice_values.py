"""Orbitals of a crystal at the gamma point: sums over the images of the AOs in all cells."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._support import Array, DataError
from ._atomic_orbitals import Basis
from ._lattice_overlap import MOST_CELLS

NEGLIGIBLE_DECAY = 32  # a Gaussian of exponent a has fallen to exp(-a d^2) at the distance d
CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T


def _translations(basis: Basis, lattice: Array) -> Array:
    """The lattice vectors that can bring an AO within reach of the cell at the origin."""
    basis.require_plain_gaussian()
    widest = min(shell.exponents.min() for shell in basis.shells)
    reach = np.sqrt(NEGLIGIBLE_DECAY / widest)
    to_fractions = np.linalg.inv(lattice)
    fractions = basis.centres @ to_fractions
    margins = reach * np.linalg.norm(to_fractions, axis=0)
    lowest = np.ceil(-fractions.max(axis=0) - margins)
    counts = np.floor(1 - fractions.min(axis=0) + margins) - lowest + 1
    if not np.prod(counts) <= MOST_CELLS:
        raise DataError(f"the basis reaches over more than the limit of {MOST_CELLS} cells")
    vectors = (lowest + np.indices(counts.astype(int).tolist()).reshape(3, -1).T) @ lattice

    middle = lattice.sum(axis=0) / 2
    radius = np.linalg.norm(CORNERS @ lattice - middle, axis=1).max()
    is_near = np.zeros(len(vectors), bool)
    for centre in basis.centres:
        is_near |= np.linalg.norm(centre + vectors - middle, axis=1) <= reach + radius
    return np.asarray(vectors[is_near])


def lattice_sum(
    function: Callable[[Array], Array], basis: Basis, lattice: Array
) -> Callable[[Array], Array]:
    """Gives sum_R f(r - R), for an f that is linear in the AOs. The lattice vectors are rows."""
    first, *others = _translations(basis, lattice)
    to_fractions = np.linalg.inv(lattice)

    def summed(points: Array) -> Array:
        in_cell = (points @ to_fractions % 1) @ lattice
        total = function(in_cell - first)
        for shift in others:
            total += function(in_cell - shift)
        return total

    return summed
