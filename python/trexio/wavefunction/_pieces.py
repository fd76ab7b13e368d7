"""A determinant expansion, piece by piece, so that it is never in memory as a whole.

`words` have the axes (determinant, word), and a `table` has booleans with (determinant, spin, MO).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .._model import Stream, Wavefunction
from .._physics import (
    WRONG_ELECTRONS,
    coefficients_of_csfs,
    determinant_fields,
    determinant_table,
    has_expansion,
    orbitals_of_bits,
    summed_by_key,
    unpack,
)
from .._support import Array, DataError, NotApplicable

DETERMINANTS_IN_PIECE = 2**16


def has_csfs(data: Wavefunction) -> bool:
    return "csf.coefficient" in data and "csf.det_coefficient" in data


def words_of(table: Array) -> Array:
    fields = determinant_fields(table, np.zeros(0), table.shape[2])
    return np.asarray(fields["determinant.list"].whole())


def sorting_signs(occupied: Array, places: Array) -> Array:
    """The sign of each string when the creator of orbital p moves to places[p].

    `occupied` has the axes (string, orbital). Each pair of electrons that changes order gives -1.
    """
    crosses = np.triu(np.greater.outer(places, places))
    involved = np.flatnonzero(np.any(crosses | crosses.T, axis=0) & np.any(occupied, axis=0))
    electrons = occupied[:, involved].astype(float)
    crossings = np.sum((electrons @ crosses[np.ix_(involved, involved)]) * electrons, axis=1)
    return np.asarray(1 - 2 * (crossings % 2))


def _cut_like(numbers: Iterable[Array], lengths: Iterable[Any]) -> Iterator[tuple[Array, Array]]:
    """Each of the chunks `lengths`, with as many of the numbers, however those are chunked."""
    source = iter(numbers)
    waiting = np.zeros(0)
    for chunk in lengths:
        while len(waiting) < len(chunk):
            more = next(source, None)
            if more is None:
                raise DataError("there are fewer coefficients than determinants")
            waiting = np.concatenate([waiting, more])
        yield chunk, waiting[: len(chunk)]
        waiting = waiting[len(chunk) :]
    if len(waiting) > 0 or any(len(more) > 0 for more in source):
        raise DataError("there are more coefficients than determinants")


class Pieces:
    """Each iteration gives the pairs (words, coefficients) anew.

    `in_any` and `in_all` have the axes (spin, MO), for the electrons that some or all determinants
    have. `leading` is the determinant with the largest coefficient.
    """

    def __init__(self, data: Wavefunction) -> None:
        if not has_expansion(data):
            raise NotApplicable("there are no determinants with coefficients")
        self.data = data
        self.count = 0
        largest = 0.0
        unions, intersections = [], []
        for words, coefficients in self:
            if not np.all(np.isfinite(coefficients)):
                raise DataError("a coefficient of a determinant is not a finite number")
            self.count += len(words)
            unions.append(np.bitwise_or.reduce(words))
            intersections.append(np.bitwise_and.reduce(words))
            place = np.argmax(np.abs(coefficients))
            if abs(coefficients[place]) > largest:
                largest, leader = abs(coefficients[place]), words[[place]]
        if largest == 0:
            raise DataError("the coefficients of the determinants are all zero")
        bounds = np.array([np.bitwise_or.reduce(unions), np.bitwise_and.reduce(intersections)])
        self._bits = 32 * bounds.shape[1]
        self._is_used = unpack(bounds, self._bits)[0]
        self._orbital_of_bit = orbitals_of_bits(data, self._is_used)
        self.in_any, self.in_all = self._unpacked(bounds)
        (self.leading,) = self.table(leader)

    @cached_property
    def _coefficients(self) -> Iterable[Array]:
        if "determinant.coefficient" in self.data:
            stored: Stream = self.data["determinant.coefficient"]
            return stored
        if has_csfs(self.data):
            return [coefficients_of_csfs(self.data, sum(map(len, self.data["determinant.list"])))]
        return [np.ones(1)]

    def _words(self) -> Iterator[Array]:
        for words in self.data["determinant.list"]:
            for start in range(0, len(words), DETERMINANTS_IN_PIECE):
                yield np.ascontiguousarray(words[start : start + DETERMINANTS_IN_PIECE], np.int64)

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        return _cut_like(self._coefficients, self._words())

    def _unpacked(self, words: Array) -> Array:
        bits = unpack(words, self._bits)
        size = self.data.orbital_count
        if not self.data.is_unrestricted and size <= self._bits:
            return bits[:, :, :size]
        table = np.zeros((len(words), 2, size), bool)
        for spin, is_used in enumerate(self._is_used):
            table[:, spin, self._orbital_of_bit[spin, is_used]] = bits[:, spin, is_used]
        return table

    def table(self, words: Array) -> Array:
        table = self._unpacked(words)
        if np.any(np.count_nonzero(table, axis=2) != self.data.electrons):
            raise DataError(WRONG_ELECTRONS)
        return table

    def unambiguous(self, words: Array) -> Array:
        """Some of the words, renumbered only if they alone would be read as other orbitals."""
        if not self.data.is_unrestricted:
            return words
        table = self.table(words)
        is_read_alike = np.array_equal(determinant_table(self.data, words), table)
        return words if is_read_alike else words_of(table)


def moved_csfs(data: Wavefunction, places: Array, signs: Array, scale: float) -> dict[str, Any]:
    """The CSFs, largest first, after determinant i has moved to places[i] and gained signs[i].

    The place -1 removes it. There are no fields if that would leave a part of a CSF.
    """
    coefficients = data["csf.coefficient"].whole()
    is_kept = np.zeros(len(coefficients), bool)
    is_cut = np.zeros(len(coefficients), bool)
    width = int(places.max()) + 1
    keys, values = [], []
    for csf, determinant, parts in csf_records(data, len(coefficients), len(places)):
        stays = places[determinant] >= 0
        is_kept[csf[stays]] = True
        is_cut[csf[~stays]] = True
        keys.append(csf[stays] * width + places[determinant[stays]])
        values.append((parts * signs[determinant])[stays])
    if np.any(is_kept & is_cut) or not np.any(is_kept):
        return {}
    kept = np.flatnonzero(is_kept)
    order = kept[np.argsort(-np.abs(coefficients[kept]), kind="stable")]
    new_number = np.zeros(len(coefficients), np.int64)
    new_number[order] = range(len(order))
    csf, determinant = np.divmod(np.concatenate(keys), width)
    distinct, sums = summed_by_key(new_number[csf] * width + determinant, np.concatenate(values))
    indices = np.column_stack(np.divmod(distinct, width)).astype(np.int32)
    return {
        "csf.num": len(order),
        "csf.coefficient": Stream.of(scale * coefficients[order]),
        "csf.det_coefficient": Stream.of((indices, sums)),
    }


def csf_records(
    data: Wavefunction, csfs: int, determinants: int
) -> Iterator[tuple[Array, Array, Array]]:
    """The CSF, the determinant and the value of the records of csf.det_coefficient that are not 0."""
    for indices, values in data["csf.det_coefficient"]:
        if np.any(indices < 0) or np.any(indices >= (csfs, determinants)):
            raise DataError("the tuples of csf.det_coefficient are not (CSF, determinant)")
        csf, determinant = indices[values != 0].T.astype(np.int64)
        yield csf, determinant, values[values != 0]
