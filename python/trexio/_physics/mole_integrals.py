"""One-electron integrals that PySCF computes for the Mole or Cell of a wave function."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model import Wavefunction
from .._support import Array
from .missing_ecp import require_complete_ecp

PYSCF_NAMES = {"overlap": "int1e_ovlp", "kinetic": "int1e_kin", "potential_n_e": "int1e_nuc"}
PARTS_OF_CORE = ("kinetic", "potential_n_e", "ecp")


def one_electron_integrals(wavefunction: Wavefunction, mole: Any, name: str) -> Array:
    """<i|O|j> with two axes of PySCF's AOs. The names are those of the group ao_1e_int.

    The core Hamiltonian is kinetic + potential_n_e + ecp, and the dipole operators are -x, -y, -z.
    """
    if name == "core_hamiltonian":
        parts = (one_electron_integrals(wavefunction, mole, part) for part in PARTS_OF_CORE)
        return np.asarray(sum(parts))
    if name == "ecp":
        require_complete_ecp(wavefunction)
        if len(mole._ecpbas) == 0:
            return np.zeros((mole.nao, mole.nao))
        return np.asarray(mole.intor("ECPscalar"))
    if name.startswith("dipole"):
        axis = "xyz".index(name[-1])
        return np.asarray(-mole.intor("int1e_r")[axis])
    return np.asarray(mole.intor(PYSCF_NAMES[name]))


def periodic_overlap(cell: Any, matrix: Array, point: Array) -> Array:
    """S[i, j] = sum_R exp(i k.R) <AO_i|AO_j moved by R> over the lattice, for our AOs.

    `matrix` is that of to_mole. The coordinates of a k-point are fractions of the reciprocal vectors.
    """
    k = cell.get_abs_kpts(point)
    theirs = cell.pbc_intor("int1e_ovlp", hermi=1, kpt=k)
    return np.asarray(matrix @ theirs @ matrix.T)
