"""The overlap of atomic orbitals of any kind, on a grid."""

from __future__ import annotations

import numpy as np

from .._support import Array, extra, track
from ._shells import Basis, Shell

POINTS_IN_BATCH = 20_000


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
