"""The Hamiltonian over a wave function's orbitals, from stored integrals or computed ones."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from .._model import Wavefunction, nuclear_repulsion
from .._support import Array, DataError, NotApplicable, extra, largest
from ..basis import orthonormality_errors
from .mole import one_electron_integrals, to_mole
from .repulsion import (
    Chunk,
    cholesky_vectors,
    coulomb_and_exchange,
    dense_integrals,
    distinct_integrals,
    in_range,
    integrals_of_vectors,
)

LARGEST_MENDED_ERROR = 1e-2


class Hamiltonian(ABC):
    """Integrals are held over some basis, and `orbitals` gives the MOs in it, row by row."""

    origin: str

    def __init__(self, wavefunction: Wavefunction, orbitals: Array, core: Array) -> None:
        self.orbitals = orbitals
        self.core = orbitals @ core @ orbitals.T
        self.constant = wavefunction.get("nucleus.repulsion")
        if self.constant is None:
            self.constant = nuclear_repulsion(
                wavefunction["nucleus.charge"], wavefunction["nucleus.coord"]
            )

    @abstractmethod
    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def repulsion(self, subset: Array) -> Array:
        """(pq|rs) among some orbitals."""

    def require_orbitals(self, needed: Array) -> None:  # noqa: B027
        """Raises unless there are integrals for these orbitals."""

    def freeze(self, occupied: Array) -> tuple[float, Array]:
        """The energy of these orbitals of each spin, and the operator that other electrons then see."""
        if not np.any(occupied):
            return float(self.constant), np.array([self.core, self.core])
        coulomb, exchange = self._coulomb_and_exchange(
            np.array([self.orbitals[row].T @ self.orbitals[row] for row in occupied])
        )
        fock = self.core + self.orbitals @ (coulomb.sum(axis=0) - exchange) @ self.orbitals.T
        return float(
            self.constant + np.sum(occupied * np.diagonal(self.core + fock, axis1=1, axis2=2)) / 2
        ), fock


class StoredHamiltonian(Hamiltonian):
    def __init__(self, wavefunction: Wavefunction, level: str) -> None:
        """The level is "mo" or "ao"."""
        self._source, self._name = wavefunction, f"{level}_2e_int.eri"
        self.origin = f"stored {level.upper()} integrals"
        core = _stored_core(wavefunction, level)
        self._size, self._vectors = len(core), None
        if self._name not in wavefunction:
            if f"{self._name}_cholesky" not in wavefunction:
                raise NotApplicable(f"there is no {self._name}, nor its Cholesky vectors")
            self._vectors = cholesky_vectors(wavefunction, f"{self._name}_cholesky", self._size)
            self.origin = f"stored {level.upper()} Cholesky vectors"
        super().__init__(
            wavefunction,
            np.eye(self._size) if level == "mo" else wavefunction["mo.coefficient"],
            core,
        )

    def distinct(self) -> Iterator[Chunk]:
        if self._vectors is not None:
            return integrals_of_vectors(self._vectors)
        return distinct_integrals(self._source, self._name, self._size)

    def require_orbitals(self, needed: Array) -> None:
        """Some programs store the integrals of an active space alone."""
        covered = np.zeros(self._size, bool)
        if self._vectors is not None:
            covered = np.any(self._vectors, axis=(0, 1))
        else:
            for indices, values in in_range(self._source[self._name], self._name, self._size):
                covered[indices[values != 0]] = True
        if len(lacking := np.flatnonzero(np.any(self.orbitals[needed], axis=0) & ~covered)):
            raise NotApplicable(f"the {self.origin} leave out orbital {lacking[0]}")

    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        if (vectors := self._vectors) is None:
            return coulomb_and_exchange(self.distinct(), densities)
        coulomb = np.tensordot(
            np.tensordot(densities, vectors, axes=((1, 2), (1, 2))), vectors, axes=1
        )
        return coulomb, np.array(
            [
                np.tensordot(vectors @ density, vectors, axes=((0, 2), (0, 2)))
                for density in densities
            ]
        )

    def repulsion(self, subset: Array) -> Array:
        if self._vectors is None:
            return dense_integrals(self.distinct(), self._size, self.orbitals[subset])
        vectors = self.orbitals[subset] @ self._vectors @ self.orbitals[subset].T
        return np.tensordot(vectors, vectors, axes=(0, 0))


def _stored_core(wavefunction: Wavefunction, level: str) -> Array:
    group = f"{level}_1e_int"
    if f"{group}.core_hamiltonian" in wavefunction or f"{group}.kinetic" not in wavefunction:
        return np.asarray(wavefunction[f"{group}.core_hamiltonian"])
    has_ecp = "ecp.exponent" in wavefunction or (
        "nucleus.charge" in wavefunction and np.any(wavefunction.core_electrons)
    )
    return np.asarray(
        sum(
            wavefunction[f"{group}.{part}"]
            for part in ("kinetic", "potential_n_e", "ecp")[: 2 + bool(has_ecp)]
        )
    )


def _orthonormalized(orbitals: Array, overlap: Array, spins: Array, filling: Array) -> Array:
    """Rounded coefficients would cost the energy of a core orbital times their error. Gram-Schmidt
    from the fullest orbital down undoes that, and leaves a single determinant as it is."""
    error = largest(orthonormality_errors(orbitals, overlap, spins))
    if error > LARGEST_MENDED_ERROR:
        raise DataError(
            f"the orbitals are {error:.1e} from orthonormal, so they have no energy; see trexio check"
        )
    result = orbitals.copy()
    for spin in np.unique(spins):
        order = np.argsort(-filling, kind="stable")
        order = order[spins[order] == spin]
        result[order] = np.linalg.solve(
            np.linalg.cholesky(orbitals[order] @ overlap @ orbitals[order].T), orbitals[order]
        )
    return result


class ComputedHamiltonian(Hamiltonian):
    origin = "integrals computed by PySCF"

    def __init__(self, wavefunction: Wavefunction, occupied: Array) -> None:
        """`occupied` is the leading determinant, of shape (2, orbitals)."""
        coefficients = wavefunction["mo.coefficient"]
        self._mole, matrix = to_mole(wavefunction)
        overlap, core = (
            one_electron_integrals(wavefunction, self._mole, name)
            for name in ("overlap", "core_hamiltonian")
        )
        super().__init__(
            wavefunction,
            _orthonormalized(
                coefficients @ matrix, overlap, wavefunction.spins, occupied.sum(axis=0)
            ),
            core,
        )

    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        coulomb, exchange = extra("pyscf.scf.hf").get_jk(self._mole, densities)
        return coulomb, exchange

    def repulsion(self, subset: Array) -> Array:
        return np.asarray(
            extra("pyscf.ao2mo").full(self._mole, self.orbitals[subset].T, compact=False)
        ).reshape((len(subset),) * 4)


def hamiltonian_of(wavefunction: Wavefunction, occupied: Array) -> Hamiltonian:
    """From the first source that covers the orbitals of a determinant."""
    wavefunction.require_real_molecule()
    reasons = []
    for level in ("mo", "ao"):
        try:
            stored = StoredHamiltonian(wavefunction, level)
            stored.require_orbitals(np.any(occupied, axis=0))
            return stored
        except NotApplicable as reason:
            reasons.append(reason)
    try:
        return ComputedHamiltonian(wavefunction, occupied)
    except NotApplicable as reason:
        raise NotApplicable(f"no integrals: {reasons[0]}; as to computing them, {reason}") from None
