"""How far molecular orbitals are from orthonormal."""

from __future__ import annotations

import numpy as np

from .._support import Array

# How far orbitals may be from orthonormal. Six printed decimals give errors of about 1e-5, and the
# mistakes that programs make give 1e-2 or more.
TOLERANCE = 1e-4


def orthonormality_errors(coefficients: Array, overlap: Array, sets: Array) -> Array:
    """C* S C^T - 1, with axes (MO, MO), for the pairs of orbitals that are in one set; else 0.

    The coefficients C have axes (MO, AO) and the overlap S (AO, AO). `sets` has a label for each
    MO, such as its spin.
    """
    errors = coefficients.conj() @ overlap @ coefficients.T - np.eye(len(coefficients))
    in_one_set = np.equal.outer(sets, sets)
    return np.where(in_one_set, errors, 0)
