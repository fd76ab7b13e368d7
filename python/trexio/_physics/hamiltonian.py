"""The Hamiltonian over a wave function's orbitals, wherever its integrals come from."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from .._model import Wavefunction, nuclear_repulsion
from .._support import Array
from .integral_symmetry import require_symmetric_core
from .pair_integrals import PairIntegrals


class Hamiltonian(ABC):
    """Integrals are held over some basis, and `orbitals` gives the MOs in it: axes (MO, function).

    `core` is the one-electron operator h with axes (MO, MO), and `constant` the nuclear repulsion.
    """

    origin: str

    def __init__(self, wavefunction: Wavefunction, orbitals: Array, core: Array) -> None:
        require_symmetric_core(core)
        self.orbitals = orbitals
        self.core = core
        self.constant = wavefunction.get("nucleus.repulsion")
        if self.constant is None:
            charges = wavefunction["nucleus.charge"]
            self.constant = nuclear_repulsion(charges, wavefunction["nucleus.coord"])

    @abstractmethod
    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        """J and K of each density. All three have axes (density, function, function)."""

    @abstractmethod
    def pair_integrals(self, subset: Array) -> PairIntegrals:
        """(pq|rs) among the MOs with these numbers, in a form that need not fit in memory."""

    def repulsion(self, subset: Array) -> Array:
        """(pq|rs) among the MOs with these numbers, with axes (p, q, r, s)."""
        return self.pair_integrals(subset).dense()

    def require_orbitals(self, needed: Array) -> None:  # noqa: B027
        """Raises unless there are integrals for these orbitals."""

    def _over_mos(self, operators: Array) -> Array:
        """From the axes (operator, function, function) to (operator, MO, MO)."""
        return np.asarray(self.orbitals @ operators @ self.orbitals.T)

    def freeze(self, occupied: Array) -> tuple[float, Array]:
        """The energy E of a determinant, and the operator F that other electrons then see.

        `occupied` has booleans with axes (spin, MO), and F has axes (spin, MO, MO). With D[s] the
        density and n[s, i] the occupations of spin s,

            F[s] = h + J(D[up]) + J(D[down]) - K(D[s])
            E = constant + 1/2 sum_si n[s, i] (h[i, i] + F[s, i, i])
        """
        if not np.any(occupied):
            return float(self.constant), np.array([self.core, self.core])
        is_closed_shell = np.array_equal(*occupied)
        distinct = occupied[:1] if is_closed_shell else occupied
        densities = np.array([self.orbitals[row].T @ self.orbitals[row] for row in distinct])
        coulomb, exchange = self._coulomb_and_exchange(densities)
        del densities  # with thousands of orbitals, each of these is large
        mean_field = np.subtract(coulomb[0] + coulomb[-1], exchange, out=exchange)
        del coulomb
        fock = self._over_mos(mean_field)[[0, -1]]
        fock += self.core
        occupations = occupied.astype(float)
        diagonals = self.core.diagonal() + np.diagonal(fock, axis1=1, axis2=2)
        energy = self.constant + np.sum(occupations * diagonals) / 2
        return float(energy), fock
