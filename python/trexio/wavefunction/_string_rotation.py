"""A determinant expansion over rotated orbitals.

A rotation spreads each determinant over all those of the orbitals that it mixes. So the expansion is
held as in full CI: a matrix C[up string, down string] over every string of these orbitals.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from .._model import Stream, Wavefunction
from .._support import Array, NotApplicable, track
from ._draft import Fields
from ._pieces import DETERMINANTS_IN_PIECE, Pieces, sorting_signs, words_of

# These admit 14 electrons in 14 orbitals.
MOST_DETERMINANTS = 2**24
MOST_STRINGS = 2**16
# A smaller coefficient, in a normalized expansion, is the rounding of terms that cancel.
ROUNDING = 1e-14


class Strings:
    """All ways to place the electrons of one spin in the `free` orbitals, beside the frozen ones."""

    def __init__(self, is_free: Array, is_frozen: Array, electrons: int) -> None:
        self.free = np.flatnonzero(is_free)
        self._is_frozen = is_frozen
        self._electrons = electrons - int(np.count_nonzero(is_frozen))
        self.count = math.comb(len(self.free), self._electrons)
        # The sign of a string is that of moving the frozen creators to the front.
        self._places = np.arange(len(is_free)) + len(is_free) * is_free

    def numbers(self, occupied: Array) -> Array:
        """sum_k binomial(place of electron k, k + 1), for strings with the axes (string, MO)."""
        binomials = np.zeros((len(self.free), self._electrons), np.int64)
        for place, k in np.ndindex(binomials.shape):
            binomials[place, k] = min(
                math.comb(place, k + 1), self.count
            )  # larger ones never occur
        places = np.nonzero(occupied[:, self.free])[1].reshape(len(occupied), self._electrons)
        return np.asarray(binomials[places, np.arange(self._electrons)].sum(axis=1))

    def signs(self, occupied: Array) -> Array:
        return sorting_signs(occupied, self._places)

    def table(self) -> Array:
        """All strings in the order of their numbers, with the axes (string, MO)."""
        table = np.tile(self._is_frozen, (self.count, 1))
        for row, orbitals in zip(table, itertools.combinations(self.free, self._electrons)):
            row[list(orbitals)] = True
        return np.asarray(table[np.argsort(self.numbers(table))])


def _rotate_pair(matrix: Array, first: Array | int, second: Array | int, angle: float) -> None:
    """Rotates rows of a matrix in place."""
    old_first, old_second = matrix[first].copy(), matrix[second].copy()
    matrix[first] = math.cos(angle) * old_first + math.sin(angle) * old_second
    matrix[second] = math.cos(angle) * old_second - math.sin(angle) * old_first


def _rotate_strings(matrix: Array, occupied: Array, rotation: Array) -> None:
    """Takes the rows of C, whose strings are `occupied`, to the orbitals in the columns of U.

    Rotations G of neighbouring orbitals bring U to a diagonal D of signs, so U^T = D G_n ... G_1.
    Each mixes only the strings that have one electron in the two, and that passes no other.
    """
    rest = rotation.copy()
    for column in track(range(len(rest)), "rotating determinants", len(rest)):
        for p in reversed(range(column, len(rest) - 1)):
            if rest[p + 1, column] == 0:
                continue
            angle = math.atan2(rest[p + 1, column], rest[p, column])
            _rotate_pair(rest, p, p + 1, angle)
            in_first = np.flatnonzero(occupied[:, p] & ~occupied[:, p + 1])
            in_second = np.flatnonzero(~occupied[:, p] & occupied[:, p + 1])
            _rotate_pair(matrix, in_first, in_second, angle)
    flips = np.count_nonzero(occupied[:, rest.diagonal() < 0], axis=1)
    matrix[flips % 2 == 1] *= -1


def _strings_of(pieces: Pieces, is_mixed: Array) -> list[Strings]:
    data = pieces.data
    both = []
    for spin, electrons in enumerate(data.electrons):
        is_own = data.spins == (spin if data.is_unrestricted else 0)
        is_free = (pieces.in_any[spin] & ~pieces.in_all[spin]) | (is_mixed & is_own)
        both.append(Strings(is_free, pieces.in_all[spin] & ~is_free, electrons))
    up, down = (strings.count for strings in both)
    if up * down > MOST_DETERMINANTS or max(up, down) > MOST_STRINGS:
        raise NotApplicable(
            f"over the natural orbitals, the determinants would be all products of {up} up and "
            f"{down} down strings, which are too many"
        )
    return both


def rotated_expansion(data: Wavefunction, rotation: Array, is_mixed: Array) -> Fields:
    """The same state over the orbitals sum_p rotation[p, k] MO_p, with the largest terms first."""
    pieces = Pieces(data)
    up, down = _strings_of(pieces, is_mixed)
    up_table, down_table = up.table(), down.table()
    matrix = np.zeros((up.count, down.count))
    for words, coefficients in pieces:
        table = pieces.table(words)
        np.add.at(matrix, (up.numbers(table[:, 0]), down.numbers(table[:, 1])), coefficients)
    for strings, table in ((up, up_table), (down, down_table)):
        signs = strings.signs(table)[:, None]
        matrix *= signs
        _rotate_strings(
            matrix, table[:, strings.free], rotation[np.ix_(strings.free, strings.free)]
        )
        matrix *= signs
        matrix = np.ascontiguousarray(matrix.T)  # for the other spin, and then back

    values = matrix.ravel()
    kept = np.flatnonzero(np.abs(values) > ROUNDING * np.linalg.norm(values))
    kept = kept[np.argsort(-np.abs(values[kept]), kind="stable")]

    def words_by_piece() -> Iterator[Array]:
        for start in range(0, len(kept), DETERMINANTS_IN_PIECE):
            rows, columns = np.divmod(kept[start : start + DETERMINANTS_IN_PIECE], down.count)
            yield words_of(np.stack([up_table[rows], down_table[columns]], axis=1))

    return {
        "determinant.num": len(kept),
        "determinant.list": Stream(words_by_piece),
        "determinant.coefficient": Stream.of(values[kept]),
    }
