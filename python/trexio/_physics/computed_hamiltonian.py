"""The Hamiltonian from integrals that PySCF computes from the basis and the ECP."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, extra, largest
from ..basis import orthonormality_errors
from .hamiltonian import Hamiltonian
from .mole import to_mole
from .mole_integrals import one_electron_integrals

LARGEST_MENDED_ERROR = 1e-2


class ComputedHamiltonian(Hamiltonian):
    """Its functions are PySCF's AOs."""

    origin = "integrals computed by PySCF"

    def __init__(self, wavefunction: Wavefunction, occupied: Array) -> None:
        """`occupied` is the leading determinant, with axes (spin, MO)."""
        coefficients = wavefunction["mo.coefficient"]
        self._mole, ours_in_theirs = to_mole(wavefunction)
        overlap = one_electron_integrals(wavefunction, self._mole, "overlap")
        core = one_electron_integrals(wavefunction, self._mole, "core_hamiltonian")
        occupations = np.count_nonzero(occupied, axis=0)
        orbitals = coefficients @ ours_in_theirs
        orbitals = _orthonormalized(orbitals, overlap, wavefunction.spins, occupations)
        super().__init__(wavefunction, orbitals, core)

    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        coulomb, exchange = extra("pyscf.scf.hf").get_jk(self._mole, densities)
        return coulomb, exchange

    def repulsion(self, subset: Array) -> Array:
        by_pairs = extra("pyscf.ao2mo").full(self._mole, self.orbitals[subset].T, compact=False)
        return np.asarray(by_pairs).reshape((len(subset),) * 4)


def _orthonormalized(orbitals: Array, overlap: Array, spins: Array, occupations: Array) -> Array:
    """Gram-Schmidt within each spin, from the fullest orbital down.

    The orbitals C, with axes (MO, AO), become L^-1 C, where L is the triangle with L L^T = C S C^T.
    Rounded coefficients would cost the energy of a core orbital times their error. This undoes
    that, and leaves a single determinant as it is.
    """
    error = largest(orthonormality_errors(orbitals, overlap, spins))
    if error > LARGEST_MENDED_ERROR:
        raise DataError(
            f"the orbitals are {error:.1e} from orthonormal, so they have no energy; see trexio check"
        )
    fullest_first = np.argsort(-occupations, kind="stable")
    result = orbitals.copy()
    for spin in np.unique(spins):
        rows = fullest_first[spins[fullest_first] == spin]
        triangle = np.linalg.cholesky(orbitals[rows] @ overlap @ orbitals[rows].T)
        result[rows] = np.linalg.solve(triangle, orbitals[rows])
    return result
