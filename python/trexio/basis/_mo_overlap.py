"""How far molecular orbitals are from orthonormal, and how many electrons they hold."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, largest
from ._atomic_orbitals import molecular_basis
from ._gaussian_matrices import analytic_overlap

# How far orbitals may be from orthonormal. Six printed decimals give errors of about 1e-5, and the
# mistakes that programs make give 1e-2 or more.
TOLERANCE = 1e-4


def orthonormality_errors(coefficients: Array, overlap: Array, sets: Array) -> Array:
    """C* S C^T - 1, with axes (MO, MO), for the pairs of orbitals that are in one set; else 0.

    The coefficients C have axes (MO, AO) and the overlap S (AO, AO). `sets` has a label for each
    MO, such as its spin.
    """
    errors: Array = coefficients.conj() @ overlap @ coefficients.T
    errors[np.diag_indices_from(errors)] -= 1
    errors[np.not_equal.outer(sets, sets)] = 0
    return errors


def mo_orthonormality(wavefunction: Wavefunction) -> float:
    """The largest |<i|j> - delta_ij| over the MOs of each spin, by the computed overlap."""
    overlap = analytic_overlap(molecular_basis(wavefunction))
    coefficients = wavefunction.complex_array("mo.coefficient")
    spins = wavefunction.spins
    if coefficients.shape != (len(spins), len(overlap)):
        raise DataError(f"mo.coefficient is not {len(spins)} orbitals of {len(overlap)} AOs")
    if not np.all(np.isin(spins, (0, 1))):
        raise DataError("mo.spin does not give 0 or 1 for each orbital")
    return largest(orthonormality_errors(coefficients, overlap, spins))


def rdm_1e_trace(wavefunction: Wavefunction) -> float:
    """The trace of rdm.1e as it is stored, or else of rdm.1e_up + rdm.1e_dn."""
    if "rdm.1e" not in wavefunction and "rdm.1e_up" in wavefunction:
        return float(np.trace(wavefunction["rdm.1e_up"]) + np.trace(wavefunction["rdm.1e_dn"]))
    return float(np.trace(wavefunction["rdm.1e"]))
