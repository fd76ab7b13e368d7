"""One-electron integrals over Gaussian atomic orbitals."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, track
from ._atomic_orbitals import Basis, molecular_basis

# Between two calls of the kernel, Ctrl-C is noticed and the progress bar moves.
SHELL_PAIRS_IN_CALL = 200_000


def _matrix(basis: Basis, operator: str) -> Array:
    kernels = basis.kernels
    matrix = np.empty((basis.size, basis.size))
    shells = range(len(basis.shells))
    step = max(SHELL_PAIRS_IN_CALL // len(shells), 1)
    starts = shells[::step]
    for start in track(starts, operator, len(starts)):
        kernels.fill_integrals(operator, shells[start : start + step], matrix)
    return matrix


def analytic_overlap(basis: Basis) -> Array:
    """S[i, j] = <AO_i|AO_j>, for plain Gaussians, and without any sum over a lattice."""
    return _matrix(basis, "overlap")


def overlap(wavefunction: Wavefunction) -> Array:
    """S[i, j] = <AO_i|AO_j>, computed from the Gaussian basis of a molecule."""
    return analytic_overlap(molecular_basis(wavefunction))


def kinetic(wavefunction: Wavefunction) -> Array:
    """T[i, j] = <AO_i| -1/2 nabla^2 |AO_j>, computed from the Gaussian basis of a molecule."""
    return _matrix(molecular_basis(wavefunction), "kinetic")


def dipoles(wavefunction: Wavefunction) -> Array:
    """<AO_i| -r |AO_j> about the origin, with axes (xyz, AO, AO), for Gaussians in a molecule.

    The sign is the electron's charge, as in ao_1e_int.dipole_x.
    """
    basis = molecular_basis(wavefunction)
    return np.array([_matrix(basis, f"dipole_{axis}") for axis in "xyz"])
