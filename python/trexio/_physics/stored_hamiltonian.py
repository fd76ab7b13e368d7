"""The Hamiltonian from the integrals, or their Cholesky vectors, that a file holds."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from .cholesky_factors import cholesky_vectors, integrals_of_vectors
from .hamiltonian import Hamiltonian
from .integral_symmetry import LowerSymmetry, require_eightfold
from .notes import add_note
from .pair_integrals import CholeskyPairs, PairIntegrals, SparsePairs, row_blocks
from .repulsion import (
    OTHER_ORDER,
    Chunk,
    chunks_among,
    coulomb_and_exchange,
    distinct_integrals,
    in_range,
)
from .stored_core import complete_stored_core, orbitals_without_core, stored_core


class StoredHamiltonian(Hamiltonian):
    def __init__(self, wavefunction: Wavefunction, level: str) -> None:
        """The level is "mo" or "ao": the functions that the integrals are over."""
        core = stored_core(wavefunction, level)
        if core is None:
            core = complete_stored_core(wavefunction)
        if core is None:
            raise NotApplicable(f"there is no {level}_1e_int.core_hamiltonian")
        orbitals = np.eye(len(core)) if level == "mo" else wavefunction["mo.coefficient"]
        self._is_over_mos = level == "mo"
        self._source = wavefunction
        self._name = f"{level}_2e_int.eri"
        self._size = orbitals.shape[1]
        self._vectors: Array | None = None
        if self._name in wavefunction:
            self.origin = f"stored {level.upper()} integrals"
        elif f"{self._name}_cholesky" in wavefunction:
            self.origin = f"stored {level.upper()} Cholesky vectors"
            self._vectors = cholesky_vectors(wavefunction, f"{self._name}_cholesky", self._size)
        else:
            raise NotApplicable(f"there is no {self._name}, nor its Cholesky vectors")
        super().__init__(wavefunction, orbitals, core)

    def distinct(self) -> Iterator[Chunk]:
        """One (pq|rs) of each symmetric set, over the functions of the level."""
        if self._vectors is not None:
            return integrals_of_vectors(self._vectors)
        return distinct_integrals(self._source, self._name, self._size)

    @cached_property
    def _covered(self) -> Array:
        """For each function, whether it is in any two-electron integral that is not zero."""
        if self._vectors is not None:
            return np.asarray(np.any(self._vectors, axis=(0, 1)))
        try:
            return require_eightfold(self._source, self._name, self._size)
        except LowerSymmetry:
            # Computed integrals may take their place, and those are of another Hamiltonian.
            add_note(self._source, f"{self._name} lacks eightfold symmetry, and is not used")
            raise

    def require_orbitals(self, needed: Array) -> None:
        """Some programs store the integrals of an active space alone, or with less symmetry."""
        used = np.any(self.orbitals[needed], axis=0)
        lacking = np.flatnonzero(used & ~self._covered)
        if len(lacking) > 0:
            raise NotApplicable(f"the {self.origin} leave out orbital {lacking[0]}")
        is_left_out = orbitals_without_core(self._source, self.core)
        lacking = np.arange(len(self.core))[needed][is_left_out[needed]]
        if len(lacking) > 0:
            raise NotApplicable(f"the stored core Hamiltonian leaves out orbital {lacking[0]}")

    def _over_mos(self, operators: Array) -> Array:
        return operators if self._is_over_mos else super()._over_mos(operators)

    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        """From Cholesky vectors, J = sum_a tr(L[a] D) L[a] and K = sum_a L[a] D L[a]."""
        vectors = self._vectors
        if vectors is None:
            return coulomb_and_exchange(self.distinct(), densities)
        traces = np.tensordot(densities, vectors, axes=((1, 2), (1, 2)))  # axes (density, vector)
        coulomb = np.tensordot(traces, vectors, axes=1)
        exchange = np.zeros_like(densities)
        for block in row_blocks(len(vectors), self._size**2, "Cholesky vectors"):
            some = vectors[block]
            for total, density in zip(exchange, densities):
                total += np.tensordot(density @ some, some, axes=((0, 1), (0, 1)))
        return coulomb, exchange

    def pair_integrals(self, subset: Array) -> PairIntegrals:
        if self._vectors is not None:
            return CholeskyPairs(len(subset), self._vectors_by_pair(self._vectors, subset))
        if self._is_over_mos:
            return SparsePairs(len(subset), partial(self._records_among, subset))
        orbitals = self.orbitals[subset]
        used = np.flatnonzero(np.any(orbitals, axis=0))
        over_aos = SparsePairs(len(used), partial(self._records_among, used))
        return over_aos.transformed(orbitals[:, used])

    def _records_among(self, functions: Array) -> Iterator[Chunk]:
        """All stored (pq|rs) among some functions, with indices that count among those."""
        chunks = in_range(self._source[self._name], self._name, self._size)
        for indices, values in chunks_among(chunks, functions, self._size):
            yield indices[:, OTHER_ORDER], values

    def _vectors_by_pair(self, vectors: Array, subset: Array) -> Array:
        """L over some MOs, with the axes (pair, vector)."""
        orbitals = self.orbitals[subset]
        high, low = np.tril_indices(len(subset))
        by_pair = np.empty((len(high), len(vectors)))
        for block in row_blocks(len(vectors), self._size**2, "Cholesky vectors"):
            if self._is_over_mos:
                by_pair[:, block] = vectors[block, subset[high], subset[low]].T
            else:
                by_pair[:, block] = (orbitals @ vectors[block] @ orbitals.T)[:, high, low].T
        return by_pair
