"""The Hamiltonian over a wave function's orbitals, wherever its integrals come from."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from .._model import Wavefunction, nuclear_repulsion
from .._support import Array, NotApplicable

# This keeps the dense integrals within about two gigabytes.
MOST_ACTIVE_ORBITALS = 100


class Hamiltonian(ABC):
    """Integrals are held over some basis, and `orbitals` gives the MOs in it: axes (MO, function).

    `core` is the one-electron operator h with axes (MO, MO), and `constant` the nuclear repulsion.
    """

    origin: str

    def __init__(self, wavefunction: Wavefunction, orbitals: Array, core: Array) -> None:
        """Here `core` is over the functions of the basis."""
        self.orbitals = orbitals
        self.core = orbitals @ core @ orbitals.T
        self.constant = wavefunction.get("nucleus.repulsion")
        if self.constant is None:
            charges = wavefunction["nucleus.charge"]
            self.constant = nuclear_repulsion(charges, wavefunction["nucleus.coord"])

    @abstractmethod
    def _coulomb_and_exchange(self, densities: Array) -> tuple[Array, Array]:
        """J and K of each density. All three have axes (density, function, function)."""

    @abstractmethod
    def repulsion(self, subset: Array) -> Array:
        """(pq|rs) among some MOs, with axes (p, q, r, s)."""

    def require_orbitals(self, needed: Array) -> None:  # noqa: B027
        """Raises unless there are integrals for these orbitals."""

    def active_repulsion(self, active: Array) -> Array:
        """As repulsion, but refuses orbitals that are too many or that have no integrals."""
        if len(active) > MOST_ACTIVE_ORBITALS:
            raise NotApplicable(
                f"it takes {len(active)} orbitals, and the limit is {MOST_ACTIVE_ORBITALS}"
            )
        self.require_orbitals(active)
        return self.repulsion(active)

    def freeze(self, occupied: Array) -> tuple[float, Array]:
        """The energy E of a determinant, and the operator F that other electrons then see.

        `occupied` has booleans with axes (spin, MO), and F has axes (spin, MO, MO). With D[s] the
        density and n[s, i] the occupations of spin s,

            F[s] = h + J(D[up]) + J(D[down]) - K(D[s])
            E = constant + 1/2 sum_si n[s, i] (h[i, i] + F[s, i, i])
        """
        if not np.any(occupied):
            return float(self.constant), np.array([self.core, self.core])
        densities = np.array([self.orbitals[row].T @ self.orbitals[row] for row in occupied])
        coulomb, exchange = self._coulomb_and_exchange(densities)
        mean_field = coulomb.sum(axis=0) - exchange
        fock = self.core + self.orbitals @ mean_field @ self.orbitals.T
        occupations = occupied.astype(float)
        diagonals = np.diagonal(self.core + fock, axis1=1, axis2=2)
        energy = self.constant + np.sum(occupations * diagonals) / 2
        return float(energy), fock
