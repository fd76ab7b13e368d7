"""Two-electron integrals as a symmetric matrix V[pair pq, pair rs] = (pq|rs), in three forms.

Pairs are numbered by pair_number. For 300 orbitals V has 16 gigabytes, so it is only asked for some
rows at a time, or for the sum of some of its elements.
"""

from __future__ import annotations

import math
import os
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from .._support import Array, track
from .repulsion import Chunk, pair_number

# Numbers of 8 bytes: in a block of rows, and in a matrix that is kept in memory and not on disk.
ELEMENTS_IN_BLOCK = 2**24
MOST_ELEMENTS_IN_MEMORY = 2**27
# Terms are gathered up to this number before their integrals are fetched.
TERMS_IN_BATCH = 2**23
# An element of a product of matrices is about this much cheaper than one that is computed alone.
GAIN_OF_A_PRODUCT = 30


def pair_count(orbitals: int) -> int:
    return orbitals * (orbitals + 1) // 2


def pair_table(orbitals: int) -> Array:
    """The number of each pair, with the axes (p, q). As an index, it unpacks an axis of pairs."""
    return pair_number(*np.indices((orbitals, orbitals)))


def row_blocks(rows: int, row_length: int, label: str) -> Iterable[slice]:
    step = max(1, ELEMENTS_IN_BLOCK // max(row_length, 1))
    blocks = [slice(start, min(start + step, rows)) for start in range(0, rows, step)]
    return track(blocks, label, len(blocks))


def summed_by_key(keys: Array, values: Array) -> tuple[Array, Array]:
    """The distinct keys in rising order, and the sum of the values of each."""
    if len(keys) == 0:
        return keys, values
    order = np.argsort(keys)
    keys = keys[order]
    starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
    return keys[starts], np.add.reduceat(values[order], starts)


class PairIntegrals(ABC):
    """A key, row * pairs + column, stands for an element on or below the diagonal."""

    def __init__(self, orbitals: int) -> None:
        self.orbitals = orbitals
        self.pairs = pair_count(orbitals)

    @abstractmethod
    def rows(self, start: int, stop: int, columns: int) -> Array:
        """V[start:stop, :columns]"""

    @abstractmethod
    def _elements(self, keys: Array) -> Array:
        """The keys are distinct, and rise."""

    def _keys(self, p: Array, q: Array, r: Array, s: Array) -> Array:
        left, right = pair_number(p, q), pair_number(r, s)
        return np.asarray(np.maximum(left, right) * self.pairs + np.minimum(left, right))

    def _keyed(self, terms: Iterable[Chunk]) -> Iterator[tuple[Array, Array]]:
        for indices, weights in terms:
            p, r, q, s = indices.T
            yield self._keys(p, q, r, s), weights

    def contract(self, terms: Iterable[Chunk]) -> float:
        """sum weight <ij|kl>, over terms whose indices (i, j, k, l) have the physicists' order."""
        total = 0.0
        for keys, weights in _in_batches(self._keyed(terms)):
            total += float(weights @ self._elements(keys))
        return total

    def windows(self) -> list[tuple[int, int]]:
        """Starts and stops such that each V[start:stop, :stop] fits in memory, and all cover V."""
        bounds = [0]
        while bounds[-1] < self.pairs:
            start = bounds[-1]
            stop = (start + math.isqrt(start**2 + 4 * MOST_ELEMENTS_IN_MEMORY)) // 2
            bounds.append(min(max(stop, start + 1), self.pairs))
        return list(pairwise(bounds))

    def contract_window(self, window: Array, terms: Iterable[Chunk]) -> float:
        """As contract, for those terms whose higher pair is among the rows of a window."""
        stop = window.shape[1]
        start = stop - len(window)
        total = 0.0
        for keys, weights in self._keyed(terms):
            rows, columns = np.divmod(keys, self.pairs)
            is_inside = (rows >= start) & (rows < stop)
            total += float(weights[is_inside] @ window[rows[is_inside] - start, columns[is_inside]])
        return total

    def dense(self) -> Array:
        """(pq|rs) with the axes (p, q, r, s)."""
        table = pair_table(self.orbitals)
        return np.asarray(self.rows(0, self.pairs, self.pairs)[table[:, :, None, None], table])

    def _by_blocks(self, keys: Array, rows: int) -> Iterator[tuple[slice, Array, Array]]:
        """For each block of that many rows that has keys: their places, rows and columns."""
        bounds = np.searchsorted(keys, np.arange(0, self.pairs + rows, rows) * self.pairs)
        places = [slice(start, stop) for start, stop in pairwise(bounds) if stop > start]
        for place in track(places, "integrals", len(places)):
            block_rows, columns = np.divmod(keys[place], self.pairs)
            yield place, block_rows, columns


def _in_batches(chunks: Iterable[tuple[Array, Array]]) -> Iterator[tuple[Array, Array]]:
    """Keys and weights, gathered into few large sets in which no key repeats."""
    keys: list[Array] = []
    weights: list[Array] = []
    for chunk_keys, chunk_weights in chunks:
        keys.append(chunk_keys)
        weights.append(chunk_weights)
        if sum(map(len, keys)) >= TERMS_IN_BATCH:
            yield summed_by_key(np.concatenate(keys), np.concatenate(weights))
            keys, weights = [], []
    if sum(map(len, keys)) > 0:
        yield summed_by_key(np.concatenate(keys), np.concatenate(weights))


class MatrixOfPairs(PairIntegrals):
    def __init__(self, orbitals: int, matrix: Any, owner: Any = None) -> None:
        """The matrix is an array, or a dataset in the temporary file `owner`."""
        super().__init__(orbitals)
        self._matrix = matrix
        self._owner = owner

    def rows(self, start: int, stop: int, columns: int) -> Array:
        return np.asarray(self._matrix[start:stop, :columns])

    def _elements(self, keys: Array) -> Array:
        elements = np.empty(len(keys))
        for place, rows, columns in self._by_blocks(keys, 1 + ELEMENTS_IN_BLOCK // self.pairs):
            start, stop = rows[0], rows[-1] + 1
            elements[place] = self.rows(start, stop, stop)[rows - start, columns]
        return elements


class CholeskyPairs(PairIntegrals):
    def __init__(self, orbitals: int, vectors: Array) -> None:
        """V = L L^T, and the vectors L have the axes (pair, vector)."""
        super().__init__(orbitals)
        self._vectors = vectors

    def rows(self, start: int, stop: int, columns: int) -> Array:
        return np.asarray(self._vectors[start:stop] @ self._vectors[:columns].T)

    def _elements(self, keys: Array) -> Array:
        elements = np.empty(len(keys))
        for place, rows, columns in self._by_blocks(keys, 1 + ELEMENTS_IN_BLOCK // self.pairs):
            elements[place] = self._block_elements(rows, columns)
        return elements

    def _block_elements(self, rows: Array, columns: Array) -> Array:
        vectors = self._vectors
        used_rows, row_starts, row_places = np.unique(rows, return_index=True, return_inverse=True)
        used_columns, column_places = np.unique(columns, return_inverse=True)
        if len(used_rows) * len(used_columns) < GAIN_OF_A_PRODUCT * len(rows):
            product = vectors[used_rows] @ vectors[used_columns].T
            return np.asarray(product[row_places, column_places])
        columns_by_row = zip(used_rows, np.split(columns, row_starts[1:]))
        return np.concatenate([vectors[own] @ vectors[row] for row, own in columns_by_row])


class SparsePairs(PairIntegrals):
    def __init__(self, orbitals: int, chunks: Callable[[], Iterable[Chunk]]) -> None:
        """Each call of `chunks` gives the (pq|rs) anew. They may repeat; those left out are 0."""
        super().__init__(orbitals)
        self._chunks = chunks

    def fill(self, matrix: Array, start: int = 0) -> None:
        """Enters the rows from `start` on in a matrix of zeros, as far as it reaches."""
        for indices, values in self._chunks():
            p, q, r, s = indices.T
            left, right = pair_number(p, q), pair_number(r, s)
            for rows, columns in ((left, right), (right, left)):
                is_kept = (rows >= start) & (rows < start + len(matrix))
                is_kept &= columns < matrix.shape[1]
                matrix[rows[is_kept] - start, columns[is_kept]] = values[is_kept]

    def rows(self, start: int, stop: int, columns: int) -> Array:
        matrix = np.zeros((stop - start, columns))
        self.fill(matrix, start)
        return matrix

    def _elements(self, keys: Array) -> Array:
        elements = np.zeros(len(keys))
        for indices, values in self._chunks():
            stored = self._keys(*indices.T)
            places = np.minimum(np.searchsorted(keys, stored), len(keys) - 1)
            is_wanted = keys[places] == stored
            elements[places[is_wanted]] = values[is_wanted]
        return elements

    def transformed(self, coefficients: Array) -> MatrixOfPairs:
        """(pq|rs) = sum_abcd C[p, a] C[q, b] C[r, c] C[s, d] (ab|cd), one pair at a time."""
        stored = _zeros(self.pairs, self.pairs)
        self.fill(stored)
        half = _transformed_rows(stored, coefficients)
        del stored
        return MatrixOfPairs(len(coefficients), _transformed_rows(half.T, coefficients))


def _transformed_rows(matrix: Array, coefficients: Array) -> Array:
    """Each row is a packed symmetric matrix M, and becomes C M C^T."""
    new_size, old_size = coefficients.shape
    high, low = np.tril_indices(new_size)
    table = pair_table(old_size)
    result = _zeros(len(matrix), len(high))
    for block in row_blocks(len(matrix), max(old_size, new_size) ** 2, "transforming integrals"):
        unpacked = np.ascontiguousarray(matrix[block])[:, table]
        result[block] = (coefficients @ unpacked @ coefficients.T)[:, high, low]
    return result


def _zeros(rows: int, columns: int) -> Array:
    """In memory, or in a temporary file if they are too many."""
    if rows * columns <= MOST_ELEMENTS_IN_MEMORY:
        return np.zeros((rows, columns))
    with tempfile.TemporaryFile() as file:
        if hasattr(os, "posix_fallocate"):  # so that a full disk is an error, and not a signal
            os.posix_fallocate(file.fileno(), 0, 8 * rows * columns)
        return np.memmap(file, float, "r+", shape=(rows, columns))
