"""Two-electron integrals as files hold them. In here the order is the chemists', (pq|rs)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Stream, Wavefunction
from .._support import Array, DataError
from .repeated_records import SeenKeys

# Indices with axes (record, position in the tuple), and a value for each record.
Chunk = tuple[Array, Array]
INTEGRALS_IN_CHUNK = 2**18

# Swaps the middle indices, which takes <pr|qs> to (pq|rs) and back.
OTHER_ORDER = [0, 2, 1, 3]

# The orders of p, q, r, s that give the same integral over real orbitals: a symmetric set.
WITHIN_PAIRS = [(0, 1, 2, 3), (1, 0, 2, 3), (0, 1, 3, 2), (1, 0, 3, 2)]
WITH_PAIRS_SWAPPED = [(2, 3, 0, 1), (3, 2, 0, 1), (2, 3, 1, 0), (3, 2, 1, 0)]
PERMUTATIONS = WITHIN_PAIRS + WITH_PAIRS_SWAPPED


def pair_number(first: Array, second: Array) -> Array:
    """The place of a pair, in either order, in the list (0, 0), (1, 0), (1, 1), (2, 0), ..."""
    high = np.maximum(first, second).astype(np.int64, copy=False)
    number = high + 1  # and in place from here, since fresh memory costs more than the arithmetic
    number *= high
    number >>= 1
    number += np.minimum(first, second)
    return np.asarray(number)


def symmetric_set(p: Array, q: Array, r: Array, s: Array) -> Array:
    """A number that the eight orders of (pq|rs) share."""
    return pair_number(pair_number(p, q), pair_number(r, s))


def in_range(stream: Stream, name: str, size: int) -> Iterator[Chunk]:
    """The chunks of a sparse field, each refused unless its indices are from 0 to size - 1."""
    for indices, values in stream:
        if indices.size > 0 and (indices.min() < 0 or indices.max() >= size):
            raise DataError(f"{name} has an index outside 0 to {size - 1}")
        yield indices, values


def chunks_among(chunks: Iterator[Chunk], subset: Array, size: int) -> Iterator[Chunk]:
    """The records within a subset of `size` orbitals, with indices that count within the subset."""
    place_in_subset = np.full(size, -1)
    place_in_subset[subset] = range(len(subset))
    for indices, values in chunks:
        places = place_in_subset[indices]
        kept = np.all(places >= 0, axis=1)
        yield places[kept], values[kept]


def distinct_integrals(wavefunction: Wavefunction, name: str, size: int) -> Iterator[Chunk]:
    """The first of each symmetric set in a field of <pr|qs>, with indices (p, q, r, s)."""
    pairs = size * (size + 1) // 2
    symmetric_sets = pairs * (pairs + 1) // 2
    seen = SeenKeys(symmetric_sets)
    for indices, values in in_range(wavefunction[name], name, size):
        p, r, q, s = indices.T
        set_numbers, first_records = np.unique(symmetric_set(p, q, r, s), return_index=True)
        fresh = first_records[seen.add(set_numbers)]
        yield indices.take(fresh, axis=0).take(OTHER_ORDER, axis=1), values[fresh]


def packed_stream(packed: Array, size: int, threshold: float = 1e-14) -> Stream:
    """A sparse field of <pr|qs>, from the integrals that exceed the threshold.

    `packed` has (pq|rs) at pair_number(pair_number(p, q), pair_number(r, s)).
    """
    high, low = np.tril_indices(size)  # the two orbitals of each pair
    pairs = np.arange(len(high))
    row_starts = pair_number(pairs, np.zeros_like(pairs))

    def chunks() -> Iterator[Chunk]:
        for start in range(0, len(packed), INTEGRALS_IN_CHUNK):
            magnitudes = np.abs(packed[start : start + INTEGRALS_IN_CHUNK])
            kept = start + np.flatnonzero(magnitudes > threshold)
            pq = np.searchsorted(row_starts, kept, side="right") - 1
            rs = kept - row_starts[pq]
            indices = np.column_stack([high[pq], high[rs], low[pq], low[rs]]).astype(np.int32)
            yield indices, packed[kept]

    return Stream(chunks)


def dense_integrals(chunks: Iterator[Chunk], size: int, coefficients: Array) -> Array:
    """(pq|rs) with axes (p, q, r, s), over the functions that the rows of `coefficients` give.

    The chunks are over `size` orbitals, which the columns of `coefficients` count.
    """
    used = np.flatnonzero(np.any(coefficients, axis=0))
    dense = np.zeros((len(used),) * 4)
    for indices, values in chunks_among(chunks, used, size):
        columns = indices.T
        for order in PERMUTATIONS:
            dense[tuple(columns[list(order)])] = values
    return transformed(dense, coefficients[:, used])


def transformed(dense: Array, coefficients: Array) -> Array:
    """(pq|rs) = sum_abcd C[p, a] C[q, b] C[r, c] C[s, d] (ab|cd)"""
    for _ in range(4):
        # This transforms the first axis and puts it last, so four steps restore the order.
        dense = np.tensordot(dense, coefficients, axes=(0, 1))
    return dense


def _repeats_among_permutations(p: Array, q: Array, r: Array, s: Array) -> Array:
    """How many of the eight PERMUTATIONS leave the indices of each integral as they are."""
    within_left = np.where(p == q, 2, 1)
    within_right = np.where(r == s, 2, 1)
    between_pairs = np.where(pair_number(p, q) == pair_number(r, s), 2, 1)
    return np.asarray(within_left * within_right * between_pairs)


def coulomb_and_exchange(chunks: Iterator[Chunk], densities: Array) -> tuple[Array, Array]:
    """J and K for each symmetric density D, from integrals that come once for each symmetric set.

        J[p, q] = sum_rs (pq|rs) D[r, s]        K[p, s] = sum_qr (pq|rs) D[q, r]

    All three have axes (density, orbital, orbital).
    """
    size = densities.shape[1]
    # Each matrix is flat while it is summed, as bincount needs.
    coulomb = np.zeros((len(densities), size * size))
    exchange = np.zeros((len(densities), size * size))
    has_density = np.any(densities, axis=(0, 1))
    for indices, values in chunks:
        counts = np.count_nonzero(has_density[indices], axis=1) >= 2
        columns = indices[counts].T.astype(np.int64)
        shares = values[counts] / _repeats_among_permutations(*columns)
        for order in PERMUTATIONS:
            p, q, r, s = columns[list(order)]
            for n, density in enumerate(densities):
                coulomb[n] += np.bincount(p * size + q, shares * density[r, s], size * size)
                exchange[n] += np.bincount(p * size + s, shares * density[q, r], size * size)
    return coulomb.reshape(densities.shape), exchange.reshape(densities.shape)
