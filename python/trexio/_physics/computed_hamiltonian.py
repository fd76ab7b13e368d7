"""The Hamiltonian from integrals that PySCF computes from the basis and the ECP."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, extra, largest
from ..basis import orthonormality_errors
from .hamiltonian import Hamiltonian
from .mole import to_mole
from .mole_integrals import one_electron_integrals
from .notes import add_note
from .pair_integrals import MOST_ELEMENTS_IN_MEMORY, MatrixOfPairs, PairIntegrals, pair_count
from .stored_core import complete_stored_core, stored_core
from .waiting import waited_for

LARGEST_MENDED_ERROR = 1e-2
# In hartree: an integral is left out if its product with the density is bound to be smaller.
SCREENING = 1e-12
# In hartree, between a stored one-electron integral and a computed one.
SAME_OPERATOR = 1e-6


class ComputedHamiltonian(Hamiltonian):
    """Its functions are PySCF's AOs. A stored core Hamiltonian takes the place of PySCF's."""

    def __init__(self, wavefunction: Wavefunction, occupied: Array) -> None:
        """`occupied` is the leading determinant, with axes (spin, MO)."""
        coefficients = wavefunction["mo.coefficient"]
        mole, ours_in_theirs = to_mole(wavefunction)
        self._mole = _generally_contracted(mole)
        overlap = one_electron_integrals(wavefunction, self._mole, "overlap")
        orbitals = coefficients @ ours_in_theirs
        occupations = np.count_nonzero(occupied, axis=0)
        mending = _orthonormalizer(orbitals, overlap, wavefunction.spins, occupations)

        complete = complete_stored_core(wavefunction)
        if complete is None:
            self.origin = "integrals computed by PySCF"
            computed = one_electron_integrals(wavefunction, self._mole, "core_hamiltonian")
            core = orbitals @ computed @ orbitals.T
        else:
            self.origin = "the stored core Hamiltonian and integrals computed by PySCF"
            core = complete
        super().__init__(wavefunction, mending @ orbitals, mending @ core @ mending.T)
        if complete is None:
            self._compare_with_active_block(wavefunction, occupied)

    def _compare_with_active_block(self, wavefunction: Wavefunction, occupied: Array) -> None:
        """Such a block cannot give the core's energy, but it shows whether ours is the right h.

        It is h with the field of the electrons outside it, or else h alone.
        """
        stored = stored_core(wavefunction, "mo")
        if stored is None or not np.any(stored):
            return
        is_inside = np.any(stored, axis=0)
        spins = wavefunction.spins
        in_block = np.outer(is_inside, is_inside) & np.equal.outer(spins, spins)
        _, fock = self.freeze(occupied & ~is_inside)
        with_field = np.where(spins == 0, fock[0], fock[1])
        deviation = min(largest((stored - ours)[in_block]) for ours in (with_field, self.core))
        if deviation > SAME_OPERATOR:
            add_note(
                wavefunction,
                "the stored core Hamiltonian has only an active block and cannot be used, but its "
                f"elements are up to {deviation:.1e} from the computed ones; so the energy lacks terms "
                "such as X2C or point charges, and may be off by much more",
            )

    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        method = extra("pyscf.scf.hf").SCF(self._mole)
        method.direct_scf_tol = SCREENING
        coulomb, exchange = waited_for(partial(method.get_jk, self._mole, densities), "integrals")
        return coulomb, exchange

    def pair_integrals(self, subset: Array) -> PairIntegrals:
        transform = partial(extra("pyscf.ao2mo").full, self._mole, self.orbitals[subset].T)
        if pair_count(len(subset)) ** 2 <= MOST_ELEMENTS_IN_MEMORY:
            return MatrixOfPairs(len(subset), waited_for(transform, "integrals"))
        file = extra("pyscf.lib").H5TmpFile()
        waited_for(partial(transform, file, dataname="integrals"), "integrals")
        return MatrixOfPairs(len(subset), file["integrals"], file)


def _generally_contracted(mole: Any) -> Any:
    """The same AOs, with neighbouring shells joined if they have the same exponents.

    TREXIO splits general contractions, and PySCF would compute their primitives once for each part.
    A shell is [l, [exponent, coefficient, ...], ...], with a coefficient for each part.
    """
    basis: dict[str, list[Any]] = {}
    for label, shells in mole.basis.items():
        joined = basis[label] = []
        for momentum, *primitives in shells:
            if joined and _outline(joined[-1]) == _outline([momentum, *primitives]):
                for earlier, (_, *coefficients) in zip(joined[-1][1:], primitives):
                    earlier.extend(coefficients)
            else:
                joined.append([momentum, *map(list, primitives)])
    if sum(map(len, basis.values())) == mole.nbas:
        return mole
    return mole.copy().build(dump_input=False, parse_arg=False, basis=basis)


def _outline(shell: list[Any]) -> tuple[int, list[float]]:
    momentum, *primitives = shell
    return momentum, [primitive[0] for primitive in primitives]


def _orthonormalizer(orbitals: Array, overlap: Array, spins: Array, occupations: Array) -> Array:
    """The matrix, with the axes (new MO, MO), of Gram-Schmidt in each spin from the fullest down.

    For orbitals C, with axes (MO, AO), it is L^-1, where L is the triangle with L L^T = C S C^T.
    Rounded coefficients would cost the energy of a core orbital times their error. This undoes
    that, and leaves a single determinant as it is.
    """
    errors = orthonormality_errors(orbitals, overlap, spins)
    error = largest(errors)
    if error > LARGEST_MENDED_ERROR:
        raise DataError(
            f"the orbitals are {error:.1e} from orthonormal, so they have no energy; see trexio check"
        )
    fullest_first = np.argsort(-occupations, kind="stable")
    result = np.eye(len(orbitals))
    for spin in np.unique(spins):
        rows = fullest_first[spins[fullest_first] == spin]
        block = np.ix_(rows, rows)
        result[block] = np.linalg.inv(np.linalg.cholesky(result[block] + errors[block]))
    return result
