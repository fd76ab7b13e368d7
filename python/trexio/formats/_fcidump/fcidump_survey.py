"""The first pass over an FCIDUMP file, and the spins and occupations that follow from it."""

from __future__ import annotations

import numpy as np

from ..._physics import SAME_INTEGRAL
from ..._support import Array, DataError, largest, track
from .fcidump_keys import HOW_TO_TELL, may_be_spin_orbitals
from .fcidump_permutations import Permutations
from .fcidump_text import Dump

SMALLEST_IN_USE = 1e-10
REFILLINGS = 10  # five from each of two first guesses
LARGEST_INTEGRAL = 1e100
FREE_ORBITALS = 1000  # up to here the matrices are small, however short the file is
# (ii|jj) over (ii|ii), above which two orbitals are in the same place.
SAME_PLACE = 0.8


def _set_symmetric(matrix: Array, rows: Array, columns: Array, values: Array) -> None:
    matrix[rows, columns] = values
    matrix[columns, rows] = values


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
        self._is_core_general = dump.flag("ITGENERAL")  # then what is left out is 0
        self._constants: set[float] = set()
        self._ends_in_integral = True
        with Permutations(dump, size) as permutations:
            line_count = 0
            for indices, values in track(dump.records(), "reading"):
                self._take(indices, values, permutations)
                line_count += len(values)
            if size > max(FREE_ORBITALS, line_count):
                raise DataError(
                    f"{size:,} orbitals with only {line_count:,} integrals are past the limit: "
                    f"a file of more than {FREE_ORBITALS:,} orbitals needs as many integrals"
                )
            if not np.any(self._core):
                dump.fail("the file ends without its one-electron integrals")
            self.notes = permutations.require_eightfold()
        self.core: Array = self._core[1:, 1:]
        self.coulomb: Array = self._coulomb[1:, 1:]
        self.exchange: Array = self._exchange[1:, 1:]
        self.pairs: Array = self._pairs[1:, 1:]
        self.energies: Array = self._energies[1:]
        if self._is_core_general and largest(self.core - self.core.T) > SAME_INTEGRAL:
            raise DataError("the one-electron integrals are not symmetric, as ITGENERAL allows")
        self.constant = self._core_energy(dump)
        if not self.has_energies and not np.all(np.isnan(self.energies)):
            self.notes.append("only some orbitals have an energy, so all are left out")

    def _core_energy(self, dump: Dump) -> float:
        """A line of zeros may also just part two sections."""
        stated = sorted(self._constants - {0.0})
        if len(stated) > 1:
            raise DataError(f"the file has several core energies: {stated[0]} and {stated[-1]}")
        if not self._constants:
            is_model = np.count_nonzero(self.exchange) <= np.count_nonzero(self.coulomb.diagonal())
            if not is_model and np.any(self.core.diagonal()) and not np.all(self.core.diagonal()):
                dump.fail("the file ends within its one-electron integrals, without a core energy")
            self.notes.append(
                "there is no line with 0 0 0 0, so the core energy is taken as 0; "
                "a file that was cut short would look the same"
            )
        elif self._ends_in_integral:
            self.notes.append("the core energy is not last, so a cut in the file would not show")
        return stated[0] if stated else 0.0

    def _take(self, indices: Array, values: Array, permutations: Permutations) -> None:
        if len(values) == 0:
            return
        self._ends_in_integral = indices[-1, 1] > 0
        magnitudes = np.abs(values)
        if magnitudes.max() > LARGEST_INTEGRAL:
            raise DataError(f"an integral is past the limit of {LARGEST_INTEGRAL:g}")
        columns = np.ascontiguousarray(indices.T)
        i, j, k, m = columns
        in_use = np.flatnonzero(magnitudes > SMALLEST_IN_USE)
        self._pairs[i[in_use], j[in_use]] = True
        self._pairs[k[in_use], m[in_use]] = True

        is_other = k == 0
        if np.any(is_other):
            self._take_others(i[is_other], j[is_other], values[is_other], permutations)
            columns, values = columns[:, ~is_other], values[~is_other]
            i, j, k, m = columns
        permutations.take_two_electron(columns, values)
        coulomb = np.flatnonzero((i == j) & (k == m))
        exchange = np.flatnonzero(((i == k) & (j == m)) | ((i == m) & (j == k)))
        _set_symmetric(self._coulomb, i[coulomb], k[coulomb], values[coulomb])
        _set_symmetric(self._exchange, i[exchange], j[exchange], values[exchange])
        permutations.take_exchange(columns[:, exchange], values[exchange])

    def _take_others(self, i: Array, j: Array, values: Array, permutations: Permutations) -> None:
        """One-electron integrals, orbital energies and the core energy."""
        is_core = j > 0
        permutations.take_one_electron(i[is_core], j[is_core], values[is_core])
        if self._is_core_general:
            self._core[i[is_core], j[is_core]] = values[is_core]
        else:
            _set_symmetric(self._core, i[is_core], j[is_core], values[is_core])
        is_energy = ~is_core & (i > 0)
        self._energies[i[is_energy]] = values[is_energy]
        self._constants.update(values[i == 0].tolist())

    @property
    def has_energies(self) -> bool:
        return not np.any(np.isnan(self.energies))

    def spins(self, dump: Dump) -> Array:
        """With UHF=.TRUE. the orbitals alternate in spin or come in two halves. No pair mixes spins."""
        size = len(self.core)
        halves = np.arange(size) * 2 // size
        alternating = np.arange(size) % 2
        if dump.has_sections:
            return halves
        fitting = [spins for spins in (alternating, halves) if self._keeps_apart(spins)]
        if dump.flag("UHF") or dump.flag("IUHF"):
            if not fitting:
                dump.fail(
                    "UHF is set, but the integrals fit neither alternating spins nor two halves"
                )
            return fitting[0]
        if may_be_spin_orbitals(dump) and any(map(self._has_twins, fitting)):
            raise DataError(f"the integrals look like those of spin orbitals; {HOW_TO_TELL}")
        return np.zeros(size, int)

    def _keeps_apart(self, spins: Array) -> bool:
        return len(spins) % 2 == 0 and not np.any(self.pairs & np.not_equal.outer(spins, spins))

    def _has_twins(self, spins: Array) -> bool:
        """Spatial orbitals that repel each other as they do themselves would have an exchange."""
        if np.count_nonzero(self.pairs) == np.count_nonzero(self.pairs.diagonal()):
            return False  # a model with no exchange at all
        up, down = np.flatnonzero(spins == 0), np.flatnonzero(spins == 1)
        own = np.minimum(self.coulomb[up, up], self.coulomb[down, down])
        return bool(np.all(self.coulomb[up, down] > SAME_PLACE * np.abs(own)))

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
