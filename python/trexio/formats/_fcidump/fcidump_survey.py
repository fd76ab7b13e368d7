"""The first pass over an FCIDUMP file, and the spins and occupations that follow from it."""

from __future__ import annotations

import numpy as np

from ..._support import Array, track
from .fcidump_text import Dump

SMALLEST_IN_USE = 1e-10
REFILLINGS = 10  # five from each of two first guesses


def _set_symmetric(matrix: Array, rows: Array, columns: Array, values: Array, kept: Array) -> None:
    places = np.flatnonzero(kept)
    matrix[rows[places], columns[places]] = values[places]
    matrix[columns[places], rows[places]] = values[places]


def _lowest_filled(levels: Array, spins: Array, electrons: tuple[int, int]) -> Array:
    """Occupations of shape (spin, orbital), for levels of that shape or the same for both spins."""
    allowed = np.array([spins == 0, spins == spins.max()])
    order = np.argsort(np.where(allowed, levels, np.inf), kind="stable")
    ranks = np.argsort(order)
    return np.asarray(ranks < np.array(electrons)[:, None], float)


class Survey:
    """All but the two-electron integrals, of which it keeps a few and the pairs in use.

    The arrays are over orbitals, numbered from 0 in the order of the file:

        core       h_ij
        coulomb    J_ij = (ii|jj)
        exchange   K_ij = (ij|ij)
        pairs      whether some integral has ij on one side
        energies   NaN where the file gives none
    """

    def __init__(self, dump: Dump, size: int) -> None:
        # These take the file's own indices, in which 0 is no orbital.
        self._core = np.zeros((size + 1, size + 1))
        self._coulomb = np.zeros((size + 1, size + 1))
        self._exchange = np.zeros((size + 1, size + 1))
        self._pairs = np.zeros((size + 1, size + 1), bool)
        self._energies = np.full(size + 1, np.nan)
        self.constant: float | None = None
        for indices, values in track(dump.records(), "reading"):
            self._take(indices, values)
        if self.constant is None or not np.any(self._core):
            dump.fail(
                "the file ends without its one-electron integrals or its core energy, the line with 0 0 0 0"
            )
        self.core: Array = self._core[1:, 1:]
        self.coulomb: Array = self._coulomb[1:, 1:]
        self.exchange: Array = self._exchange[1:, 1:]
        self.pairs: Array = self._pairs[1:, 1:]
        self.energies: Array = self._energies[1:]

    def _take(self, indices: Array, values: Array) -> None:
        i, j, k, m = np.ascontiguousarray(indices.T)
        in_use = np.flatnonzero(np.abs(values) > SMALLEST_IN_USE)
        self._pairs[i[in_use], j[in_use]] = True
        self._pairs[k[in_use], m[in_use]] = True

        is_two_electron = k > 0
        is_core = ~is_two_electron & (j > 0)
        is_coulomb = is_two_electron & (i == j) & (k == m)
        is_exchange = is_two_electron & (((i == k) & (j == m)) | ((i == m) & (j == k)))
        _set_symmetric(self._core, i, j, values, is_core)
        _set_symmetric(self._coulomb, i, k, values, is_coulomb)
        _set_symmetric(self._exchange, i, j, values, is_exchange)

        for place in np.flatnonzero(j == 0):
            if i[place] != 0:
                self._energies[i[place]] = values[place]
            elif values[place] != 0:
                self.constant = values[place]
            elif self.constant is None:  # a line of zeros may also just part two sections
                self.constant = 0.0

    @property
    def has_energies(self) -> bool:
        return not np.any(np.isnan(self.energies))

    def spins(self, dump: Dump) -> Array:
        """With UHF=.TRUE. the orbitals alternate in spin or come in two halves. No pair mixes spins."""
        size = len(self.core)
        halves = np.arange(size) * 2 // size
        alternating = np.arange(size) % 2
        if dump.flag("IUHF"):
            return halves
        if not dump.flag("UHF"):
            return np.zeros(size, int)
        for spins in (alternating, halves):
            is_mixed = np.not_equal.outer(spins, spins)
            if size % 2 == 0 and not np.any(self.pairs & is_mixed):
                return spins
        dump.fail("UHF is set, but the integrals fit neither alternating spins nor two halves")

    def _fock_diagonal(self, table: Array) -> Array:
        """F_σi = h_ii + Σ_j (n_↑j + n_↓j) J_ji − Σ_j n_σj K_ji, for n of shape (spin, orbital)."""
        coulomb = table.sum(axis=0) @ self.coulomb
        exchange = table @ self.exchange
        return np.asarray(self.core.diagonal() + coulomb - exchange)

    def _twice_the_energy(self, table: Array) -> float:
        """2E = Σ_σi n_σi (h_ii + F_σi), without the constant, and rounded so that equals tie."""
        terms = table * (self.core.diagonal() + self._fock_diagonal(table))
        return float(round(np.sum(terms), 9))

    def occupations(self, spins: Array, electrons: tuple[int, int]) -> Array:
        """Of each orbital, summed over spin.

        Orbitals are often sorted by symmetry. Without their energies, the diagonal of the Fock
        matrix tells which to fill, and the determinant of lowest energy wins.
        """
        if self.has_energies:
            return np.asarray(_lowest_filled(self.energies, spins, electrons).sum(axis=0))
        is_restricted = spins.max() == 0
        in_file_order = _lowest_filled(np.arange(len(spins)), spins, electrons)
        by_core_hamiltonian = _lowest_filled(self.core.diagonal(), spins, electrons)
        tables = [in_file_order, by_core_hamiltonian]
        for step in range(REFILLINGS):
            levels = self._fock_diagonal(tables[step])
            if is_restricted:
                levels = levels.mean(axis=0)
            tables.append(_lowest_filled(levels, spins, electrons))
        lowest = min(tables, key=self._twice_the_energy)
        return np.asarray(lowest.sum(axis=0))
