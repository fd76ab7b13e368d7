"""The Hamiltonian from the integrals, or their Cholesky vectors, that a file holds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from .cholesky_factors import cholesky_vectors, integrals_of_vectors
from .hamiltonian import Hamiltonian
from .repulsion import Chunk, coulomb_and_exchange, dense_integrals, distinct_integrals, in_range


class StoredHamiltonian(Hamiltonian):
    def __init__(self, wavefunction: Wavefunction, level: str) -> None:
        """The level is "mo" or "ao": the functions that the integrals are over."""
        core = _stored_core(wavefunction, level)
        self._source = wavefunction
        self._name = f"{level}_2e_int.eri"
        self._size = len(core)
        self._vectors: Array | None = None
        if self._name in wavefunction:
            self.origin = f"stored {level.upper()} integrals"
        elif f"{self._name}_cholesky" in wavefunction:
            self.origin = f"stored {level.upper()} Cholesky vectors"
            self._vectors = cholesky_vectors(wavefunction, f"{self._name}_cholesky", self._size)
        else:
            raise NotApplicable(f"there is no {self._name}, nor its Cholesky vectors")
        orbitals = np.eye(self._size) if level == "mo" else wavefunction["mo.coefficient"]
        super().__init__(wavefunction, orbitals, core)

    def distinct(self) -> Iterator[Chunk]:
        """One (pq|rs) of each symmetric set, over the functions of the level."""
        if self._vectors is not None:
            return integrals_of_vectors(self._vectors)
        return distinct_integrals(self._source, self._name, self._size)

    def _covered(self) -> Array:
        """For each function, whether it is in any two-electron integral that is not zero."""
        if self._vectors is not None:
            return np.asarray(np.any(self._vectors, axis=(0, 1)))
        covered = np.zeros(self._size, bool)
        for indices, values in in_range(self._source[self._name], self._name, self._size):
            covered[indices[values != 0]] = True
        return covered

    def require_orbitals(self, needed: Array) -> None:
        """Some programs store the integrals of an active space alone."""
        covered = self._covered()
        used = np.any(self.orbitals[needed], axis=0)
        lacking = np.flatnonzero(used & ~covered)
        if len(lacking) > 0:
            raise NotApplicable(f"the {self.origin} leave out orbital {lacking[0]}")

    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        """From Cholesky vectors, J = sum_a tr(L[a] D) L[a] and K = sum_a L[a] D L[a]."""
        vectors = self._vectors
        if vectors is None:
            return coulomb_and_exchange(self.distinct(), densities)
        traces = np.tensordot(densities, vectors, axes=((1, 2), (1, 2)))  # axes (density, vector)
        coulomb = np.tensordot(traces, vectors, axes=1)
        exchange = []
        for density in densities:
            exchange.append(np.tensordot(vectors @ density, vectors, axes=((0, 2), (0, 2))))
        return coulomb, np.array(exchange)

    def repulsion(self, subset: Array) -> Array:
        orbitals = self.orbitals[subset]
        if self._vectors is None:
            return dense_integrals(self.distinct(), self._size, orbitals)
        vectors = orbitals @ self._vectors @ orbitals.T
        return np.tensordot(vectors, vectors, axes=(0, 0))


def _has_ecp(wavefunction: Wavefunction) -> bool:
    if "ecp.exponent" in wavefunction:
        return True
    return "nucleus.charge" in wavefunction and bool(np.any(wavefunction.core_electrons))


def _stored_core(wavefunction: Wavefunction, level: str) -> Array:
    """h as it is stored, or else the sum of its stored parts: kinetic + potential_n_e + ecp."""
    group = f"{level}_1e_int"
    if f"{group}.core_hamiltonian" in wavefunction or f"{group}.kinetic" not in wavefunction:
        return np.asarray(wavefunction[f"{group}.core_hamiltonian"])
    parts = ["kinetic", "potential_n_e"]
    if _has_ecp(wavefunction):
        parts.append("ecp")
    return np.asarray(sum(wavefunction[f"{group}.{part}"] for part in parts))
