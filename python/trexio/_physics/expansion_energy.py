"""The energy of a sum of determinants: E = sum_IJ c_I c_J <I|H|J> / sum_IJ c_I c_J <I|J>."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from .determinant_tables import determinant_table
from .hamiltonian import Hamiltonian
from .repulsion import transformed

# These keep the table of electron pairs within about two gigabytes.
MOST_ELECTRON_PAIRS = 2 * 10**7
MOST_DETERMINANTS = MOST_ELECTRON_PAIRS // 10


def energy_of_expansion(wavefunction: Wavefunction, hamiltonian: Hamiltonian) -> float | None:
    """None unless there are coefficients, and more determinants than one."""
    if "determinant.list" not in wavefunction or "determinant.coefficient" not in wavefunction:
        return None
    if wavefunction.get("determinant.num", 0) > MOST_DETERMINANTS:
        raise NotApplicable("it has too many determinants")
    weights = wavefunction["determinant.coefficient"].whole()
    table = determinant_table(wavefunction, wavefunction["determinant.list"].whole())
    if len(table) == 1:
        return None
    if len(weights) != len(table) or not np.any(weights):
        raise NotApplicable("its coefficients are zero, or not one for each determinant")
    frozen = np.all(table, axis=0)
    active = np.flatnonzero(np.any(table & ~frozen, axis=(0, 1)))
    return ActiveSpace(hamiltonian, table, frozen, active).energy(weights)


class ActiveSpace:
    """Determinants and the Hamiltonian, both without the orbitals that are always full or empty."""

    def __init__(
        self, hamiltonian: Hamiltonian, table: Array, frozen: Array, active: Array
    ) -> None:
        """`table` has booleans with axes (determinant, spin, MO), and `frozen` with (spin, MO).

        `active` has the numbers of the MOs that are kept.
        """
        active_table = (table & ~frozen)[:, :, active]
        self._signs = _signs_of_freezing(active_table, frozen, active)
        self._electrons = _spin_orbitals(active_table)
        determinants, electrons = self._electrons.shape
        if determinants * electrons**2 // 2 > MOST_ELECTRON_PAIRS:
            raise NotApplicable("it has too many determinants")
        self._marks = _random_marks(2 * len(active))[self._electrons]
        self._repulsion = hamiltonian.active_repulsion(active)
        self._constant, fock = hamiltonian.freeze(frozen)
        self._fock = fock[:, active][:, :, active]

    def energy(self, weights: Array, rotation: Array | None = None) -> float:
        """E for these coefficients of the determinants, which need not be normalized.

        The rows of `rotation` give other active orbitals in terms of the present ones.
        """
        fock = self._fock
        repulsion = self._repulsion
        if rotation is not None:
            fock = rotation @ fock @ rotation.T
            repulsion = transformed(repulsion, rotation)
        weights = self._signs * weights
        norm = self._expectation(0, weights, fock, repulsion)
        one_electron = self._expectation(1, weights, fock, repulsion)
        two_electron = self._expectation(2, weights, fock, repulsion)
        return self._constant + float((one_electron + two_electron) / norm)

    def _expectation(self, rank: int, weights: Array, fock: Array, repulsion: Array) -> float:
        """sum_IJ c_I c_J <I|O|J>, for the part O of H that acts on `rank` electrons; O = 1 for 0.

        Two determinants meet in a term if taking that many electrons from each leaves the same
        rest. The term is their two signed coefficients times the element between what was taken.
        """
        if rank > self._electrons.shape[1]:
            return 0.0
        rests, taken, amplitudes = _removals(rank, self._electrons, self._marks, weights)
        total = 0.0
        for left, right, multiplicity in _equal_pairs(rests):
            elements = _elements(taken[left], taken[right], fock, repulsion)
            total += multiplicity * np.sum(amplitudes[left] * amplitudes[right] * elements)
        return total


def _signs_of_freezing(active_table: Array, frozen: Array, active: Array) -> Array:
    """The sign that each determinant takes when its frozen electrons are moved out of the way.

    A frozen orbital may lie between active ones, and passing it changes the sign.
    """
    frozen_below = np.cumsum(frozen, axis=1)[:, active]
    changes_sign = frozen_below % 2 == 1
    sign_changes = np.count_nonzero(active_table & changes_sign, axis=(1, 2))
    return np.where(sign_changes % 2 == 1, -1, 1)


def _spin_orbitals(table: Array) -> Array:
    """The occupied spin orbitals in rising order, with axes (determinant, electron).

    Among n orbitals, the up ones have the numbers 0 to n - 1, and the down ones n to 2n - 1.
    """
    _, occupied = np.nonzero(table.reshape(len(table), -1))
    return occupied.reshape(len(table), -1)


def _random_marks(spin_orbitals: int) -> Array:
    """63 bits for each spin orbital. The XOR of the marks of some electrons is their hash."""
    return np.random.default_rng(0).integers(2**63, size=spin_orbitals)


def _removals(
    rank: int, electrons: Array, marks: Array, weights: Array
) -> tuple[Array, Array, Array]:
    """Every way to take `rank` electrons from a determinant, sorted by the rest that it leaves.

    Each way has the hash of that rest, a row of the spin orbitals that were taken, and the
    coefficient of the determinant with the sign from their places in it. `electrons` and their
    `marks` have axes (determinant, electron). A second XOR with a mark takes it out of a hash.
    """
    hashes = np.bitwise_xor.reduce(marks, axis=1)
    choices = itertools.combinations(range(electrons.shape[1]), rank)
    places = np.array(list(choices), int)  # axes (choice, electron taken)
    signs = (-1) ** places.sum(axis=1)

    # These three have axes (determinant, choice) before they are made flat and sorted.
    rests = (hashes[:, None] ^ np.bitwise_xor.reduce(marks[:, places], axis=2)).ravel()
    order = np.argsort(rests)
    rests = rests[order]
    taken = electrons[:, places].reshape(len(order), rank)[order]
    amplitudes = np.outer(weights, signs).ravel()[order]
    return rests, taken, amplitudes


def _equal_pairs(rests: Array) -> Iterator[tuple[Array, Array, int]]:
    """The places left <= right of all equal entries in a sorted array, one distance at a time.

    With them comes how often each pair counts: twice if it also stands for (right, left).
    """
    left = np.arange(len(rests))
    for gap in itertools.count():
        left = left[left + gap < len(rests)]
        left = left[rests[left] == rests[left + gap]]
        if len(left) == 0:
            return
        multiplicity = 1 if gap == 0 else 2
        yield left, left + gap, multiplicity


def _elements(left: Array, right: Array, fock: Array, repulsion: Array) -> Array:
    """The matrix element for each pair of rows of spin orbitals, by the number of columns:

        none: 1        one: F[spin, p, r]        two: <pq||rs> = (pr|qs) - (ps|qr)

    with p, q on the left and r, s on the right. The exchange integral (ps|qr) counts only if p and
    q have one spin. Both sides have the same spins, since they leave the same rest.
    """
    rank = left.shape[1]
    if rank == 0:
        return np.ones(len(left))
    size = len(repulsion)
    spins, left_orbitals = np.divmod(left.T, size)
    right_orbitals = right.T % size
    if rank == 1:
        return np.asarray(fock[spins[0], left_orbitals[0], right_orbitals[0]])
    p, q = left_orbitals
    r, s = right_orbitals
    exchange = np.where(spins[0] == spins[1], repulsion[p, s, q, r], 0)
    return np.asarray(repulsion[p, r, q, s] - exchange)
