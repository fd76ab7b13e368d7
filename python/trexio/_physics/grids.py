"""Evenly spaced points around a molecule, or in the cell of a crystal. Lengths are in bohr."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError

MARGIN = 5.0
DECIMALS = 6  # with which a cube file states a box


class Grid(NamedTuple):
    """Point (i, j, k) is at origin + i steps[0] + j steps[1] + k steps[2]."""

    origin: Array
    steps: Array
    counts: tuple[int, ...]

    def layers(self) -> Iterator[Array]:
        """For each i the points with the axes (point, xyz), in which k runs fastest."""
        first = self.origin + np.indices(self.counts[1:]).reshape(2, -1).T @ self.steps[1:]
        return (first + i * self.steps[0] for i in range(self.counts[0]))


def _centres(wavefunction: Wavefunction) -> Array:
    centres = np.asarray(wavefunction["nucleus.coord"], float)
    if not np.all(np.isfinite(centres)):
        raise DataError("nucleus.coord is not finite")
    return centres


def grid_edges(wavefunction: Wavefunction, margin: float = MARGIN) -> Array:
    """The lengths of the three edges of what a grid covers."""
    if wavefunction.is_periodic:
        return np.asarray(np.linalg.norm(wavefunction.lattice, axis=1))
    return np.asarray(np.ptp(_centres(wavefunction), axis=0) + 2 * margin)


def grid_of(
    wavefunction: Wavefunction, spacing: float, most_points: float, margin: float = MARGIN
) -> Grid:
    """A box around a molecule. Of a crystal it is the cell without its far faces, which repeat the
    near ones, and the steps are the longest that divide its vectors and do not exceed `spacing`.
    """
    step = round(spacing, DECIMALS)
    if not 0 < step < np.inf:
        raise DataError(f"the spacing is {spacing}, and must be at least 1e-6 bohr")
    intervals = np.ceil(grid_edges(wavefunction, margin) / step)
    counts = intervals if wavefunction.is_periodic else intervals + 1
    if not np.prod(counts) <= most_points:
        raise DataError(
            f"the spacing {spacing} gives {np.prod(counts):.1e} points, "
            f"and the limit is {most_points:.0e}"
        )
    whole_counts = tuple(map(int, counts))
    if wavefunction.is_periodic:
        return Grid(np.zeros(3), wavefunction.lattice / counts[:, None], whole_counts)
    origin = np.round(_centres(wavefunction).min(axis=0) - margin, DECIMALS)
    return Grid(origin, step * np.eye(3), whole_counts)
