"""The electric dipole moment."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from ..basis import dipoles
from .missing_ecp import atoms_with_hidden_ecp
from .skewed_orbitals import note_skewed_orbitals

DEBYE_PER_ATOMIC_UNIT = 2.541746473  # CODATA 2018


def dipole_moment(wavefunction: Wavefunction, gamma: Array) -> Array:
    """sum_A Z_A R_A - sum_ij gamma[i, j] <i|r|j>, in atomic units and about the origin.

    gamma has the axes (MO, MO). The result has x, y and z.
    """
    wavefunction.require_real_molecule()
    coefficients = wavefunction["mo.coefficient"]
    operators = dipoles(wavefunction)  # of -r
    if atoms_with_hidden_ecp(wavefunction):
        raise NotApplicable("an atom has an ECP, but its full nuclear charge")
    note_skewed_orbitals(wavefunction, np.any(gamma, axis=0))
    over_aos = coefficients.T @ gamma @ coefficients
    electronic = np.tensordot(operators, over_aos, axes=2)
    nuclear = np.asarray(wavefunction["nucleus.charge"]) @ wavefunction["nucleus.coord"]
    return np.asarray(nuclear + electronic)
