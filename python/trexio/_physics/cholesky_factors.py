"""Cholesky vectors L, with axes (vector, orbital, orbital).

Those of two-electron integrals give (pq|rs) = sum_a L[a, p, q] L[a, r, s].
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Stream, Wavefunction
from .._support import Array, DataError, largest
from .integral_symmetry import SAME_INTEGRAL, LowerSymmetry
from .repulsion import INTEGRALS_IN_CHUNK, Chunk, in_range


def is_vector_first(stream: Stream, name: str, size: int, count: int) -> bool:
    """Whether the tuples are (vector, i, j), as in some files, and not (i, j, vector)."""
    chunks = in_range(stream, name, max(size, count))
    # For each place in a tuple, the length of the axis that its indices need.
    lengths = [indices.max(axis=0) + 1 for indices, values in chunks if len(values) > 0]
    if not lengths:
        return False
    first, middle, last = np.max(lengths, axis=0)
    may_be_first = first <= count and max(middle, last) <= size
    may_be_last = last <= count and max(first, middle) <= size
    if may_be_first and may_be_last:
        return bool(first == count and last != count)
    if not may_be_first and not may_be_last:
        raise DataError(f"the tuples of {name} fit its dimensions in neither order")
    return bool(may_be_first)


def cholesky_vectors(
    wavefunction: Wavefunction, name: str, size: int, *, is_symmetric: bool = True
) -> Array:
    """L over `size` orbitals. Of symmetric vectors, a file may hold one triangle."""
    count = int(wavefunction[f"{name}_num"])
    has_vector_first = is_vector_first(wavefunction[name], name, size, count)
    vectors = np.zeros((count, size, size))
    for indices, values in wavefunction[name]:
        if has_vector_first:
            vector, i, j = indices.T
        else:
            i, j, vector = indices.T
        vectors[vector, i, j] = values
    if is_symmetric:
        for matrix in vectors:
            matrix[:] = np.where(matrix == 0, matrix.T, matrix)
            if largest(matrix - matrix.T) > SAME_INTEGRAL:
                raise LowerSymmetry(f"the vectors of {name} are not symmetric")
    return vectors


def integrals_of_vectors(vectors: Array) -> Iterator[Chunk]:
    """One (pq|rs) of each symmetric set, with indices (p, q, r, s)."""
    high, low = np.tril_indices(vectors.shape[1])  # the two orbitals of each pair
    by_pair = vectors[:, high, low]
    rows_in_chunk = max(1, INTEGRALS_IN_CHUNK // len(high))
    for start in range(0, len(high), rows_in_chunk):
        stop = start + rows_in_chunk
        block = by_pair[:, start:stop].T @ by_pair[:, :stop]  # axes (pair pq - start, pair rs)
        up_to_diagonal = np.tri(len(block), block.shape[1], k=start, dtype=bool)
        rows, rs = np.nonzero(up_to_diagonal)
        pq = start + rows
        yield np.column_stack([high[pq], low[pq], high[rs], low[rs]]), block[rows, rs]
