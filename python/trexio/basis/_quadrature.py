"""The overlap of atomic orbitals of any kind, on a grid."""

from __future__ import annotations

import numpy as np

from .._support import Array, extra, track
from ._atomic_orbitals import Basis
from ._shells import Shell

POINTS_IN_BATCH = 20_000

# What numgrid is asked for.
RADIAL_PRECISION = 1e-22  # sets the radial step
FEWEST_ANGULAR_POINTS = 302
MOST_ANGULAR_POINTS = 1202
BECKE_HARDNESS = 3


def _widest_exponent(basis: Basis, shell: Shell) -> float:
    """Of the widest Gaussian that a grid must integrate to serve this shell."""
    if basis.kind == "gaussian":
        return float(shell.exponents.min()) / 2
    if basis.kind == "slater":
        return float(shell.exponents.min()) ** 2 / 30
    radii, _ = basis.radial_grid(shell)
    return 10 / float(radii[-1]) ** 2


def _tightest_exponent(basis: Basis, shell: Shell) -> float:
    """Of the tightest Gaussian that a grid must integrate to serve this shell."""
    if basis.kind == "gaussian":
        return float(shell.exponents.max())
    if basis.kind == "slater":
        return 100 * float(shell.exponents.max()) ** 2
    return 1e5


def quadrature_overlap(basis: Basis) -> Array:
    """S[i, j] = sum_g w_g AO_i(r_g) AO_j(r_g), on Becke's atom-centred grids from numgrid."""
    numgrid = extra("numgrid")
    atoms = sorted({shell.atom for shell in basis.shells})
    centres = [tuple(centre) for centre in basis.centres[atoms].tolist()]
    charges = [1] * len(atoms)  # atoms of one size keep the cells simple
    widest = min(_widest_exponent(basis, shell) for shell in basis.shells)
    widest_by_momentum = {4: widest}
    precision = (RADIAL_PRECISION, FEWEST_ANGULAR_POINTS, MOST_ANGULAR_POINTS)

    overlap = np.zeros((basis.size, basis.size))
    for position, atom in track(enumerate(atoms), "quadrature", len(atoms)):
        tightest = max(_tightest_exponent(basis, shell) for shell in basis.shells_on(atom))
        grid = numgrid.atom_grid(
            widest_by_momentum, tightest, *precision, charges, position, centres, BECKE_HARDNESS
        )
        points, weights = map(np.array, grid)
        for start in range(0, len(points), POINTS_IN_BATCH):
            batch = slice(start, start + POINTS_IN_BATCH)
            values = basis.values(points[batch])
            overlap += (values * weights[batch]) @ values.T
    return overlap
