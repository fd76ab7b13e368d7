"""Two-electron integrals as files hold them. In here the order is the chemists', (pq|rs)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Stream, Wavefunction
from .._support import Array, DataError

Chunk = tuple[Array, Array]

# Swaps the middle indices, which takes <pr|qs> to (pq|rs) and back.
OTHER_ORDER = [0, 2, 1, 3]
PERMUTATIONS = [
    (0, 1, 2, 3),
    (1, 0, 2, 3),
    (0, 1, 3, 2),
    (1, 0, 3, 2),
    (2, 3, 0, 1),
    (3, 2, 0, 1),
    (2, 3, 1, 0),
    (3, 2, 1, 0),
]


def pair_number(first: Array, second: Array) -> Array:
    high, low = np.maximum(first, second).astype(np.int64), np.minimum(first, second)
    return np.asarray(high * (high + 1) // 2 + low)


def in_range(stream: Stream, name: str, size: int) -> Iterator[Chunk]:
    for indices, values in stream:
        if indices.size and not 0 <= indices.min() <= indices.max() < size:
            raise DataError(f"{name} has an index outside 0 to {size - 1}")
        yield indices, values


def distinct_integrals(wavefunction: Wavefunction, name: str, size: int) -> Iterator[Chunk]:
    """The first of each symmetric set. A bit for each possible integral remembers what was seen."""
    pairs = size * (size + 1) // 2
    seen = np.zeros(pairs * (pairs + 1) // 16 + 1, np.uint8)
    for indices, values in in_range(wavefunction[name], name, size):
        p, r, q, s = indices.T
        numbers, firsts = np.unique(
            pair_number(pair_number(p, q), pair_number(r, s)), return_index=True
        )
        places, bits = numbers >> 3, (1 << (numbers & 7)).astype(np.uint8)
        fresh = firsts[seen[places] & bits == 0]
        np.bitwise_or.at(seen, places, bits)
        yield indices[fresh][:, OTHER_ORDER], values[fresh]


def cholesky_vectors(
    wavefunction: Wavefunction, name: str, size: int, *, is_symmetric: bool = True
) -> Array:
    """Shape (vectors, size, size). The vector's number is last in a tuple, or in some files first."""
    count = int(wavefunction[f"{name}_num"])
    ends = np.max(
        [
            indices.max(axis=0) + 1
            for indices, _ in in_range(wavefunction[name], name, max(size, count))
        ],
        axis=0,
    )
    fits_last, fits_first = (
        max(ends[:2]) <= size and ends[2] <= count,
        max(ends[1:]) <= size and ends[0] <= count,
    )
    if not (fits_last or fits_first):
        raise DataError(f"the tuples of {name} fit its dimensions in neither order")
    is_first = fits_first and (not fits_last or (ends[0] == count and ends[2] != count))
    vectors = np.zeros((count, size, size))
    for indices, values in wavefunction[name]:
        vector, i, j = (indices if is_first else indices[:, [2, 0, 1]]).T
        if is_symmetric:
            vectors[vector, j, i] = values
        vectors[vector, i, j] = values
    return vectors


def integrals_of_vectors(vectors: Array) -> Iterator[Chunk]:
    """One of each symmetric set."""
    p, q = np.tril_indices(vectors.shape[1])
    packed = vectors[:, p, q]
    step = max(1, 2**18 // len(p))
    for start in range(0, len(p), step):
        block = packed[:, start : start + step].T @ packed[:, : start + step]
        left, right = np.nonzero(np.tri(len(block), block.shape[1], start, bool))
        yield (
            np.column_stack([p[left + start], q[left + start], p[right], q[right]]),
            block[left, right],
        )


def packed_stream(packed: Array, size: int, threshold: float = 1e-14) -> Stream:
    """A sparse field from integrals in the order of pair_number(pair_number(p, q), pair_number(r, s))."""
    p, q = np.tril_indices(size)
    starts = pair_number(np.arange(len(p)), np.zeros(len(p), int))

    def chunks() -> Iterator[Chunk]:
        for start in range(0, len(packed), 2**18):
            numbers = start + np.flatnonzero(np.abs(packed[start : start + 2**18]) > threshold)
            left = np.searchsorted(starts, numbers, side="right") - 1
            right = numbers - starts[left]
            yield (
                np.column_stack([p[left], p[right], q[left], q[right]]).astype(np.int32),
                packed[numbers],
            )

    return Stream(chunks)


def dense_integrals(chunks: Iterator[Chunk], size: int, coefficients: Array) -> Array:
    """(pq|rs) over the functions that the rows of `coefficients` give."""
    used = np.flatnonzero(np.any(coefficients, axis=0))
    position = np.full(size, -1)
    position[used] = range(len(used))
    dense = np.zeros((len(used),) * 4)
    for indices, values in chunks:
        kept = np.all(position[indices] >= 0, axis=1)
        columns = position[indices[kept]].T
        for order in PERMUTATIONS:
            dense[tuple(columns[list(order)])] = values[kept]
    return transformed(dense, coefficients[:, used])


def transformed(dense: Array, coefficients: Array) -> Array:
    for _ in range(4):
        dense = np.tensordot(dense, coefficients, axes=(0, 1))
    return dense


def coulomb_and_exchange(chunks: Iterator[Chunk], densities: Array) -> tuple[Array, Array]:
    """J and K for each symmetric density, from integrals that come once for each symmetric set."""
    size = densities.shape[1]
    coulomb, exchange = np.zeros((2, len(densities), size * size))
    for indices, values in chunks:
        p, q, r, s = columns = indices.T.astype(np.int64)
        shares = values / (
            (1 + (p == q)) * (1 + (r == s)) * (1 + (pair_number(p, q) == pair_number(r, s)))
        )
        for order in PERMUTATIONS:
            p, q, r, s = columns[list(order)]
            for j, k, density in zip(coulomb, exchange, densities):
                j += np.bincount(p * size + q, shares * density[r, s], size * size)
                k += np.bincount(p * size + s, shares * density[q, r], size * size)
    return coulomb.reshape(densities.shape), exchange.reshape(densities.shape)
