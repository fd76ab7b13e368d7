"""Orbitals over other functions, through a matrix that has only a small block for each shell."""

from __future__ import annotations

import numpy as np

from .._support import Array, DataError

COLUMNS_AT_ONCE = 64


def times_blocks(coefficients: Array, matrix: Array) -> Array:
    """coefficients @ matrix, without the work of multiplying by the zeros above and below."""
    if coefficients.shape[1] != len(matrix):
        raise DataError(
            f"the orbitals have {coefficients.shape[1]} coefficients for {len(matrix)} functions"
        )
    product = np.empty((len(coefficients), matrix.shape[1]), np.result_type(coefficients, matrix))
    for start in range(0, matrix.shape[1], COLUMNS_AT_ONCE):
        columns = slice(start, start + COLUMNS_AT_ONCE)
        used = np.flatnonzero(np.any(matrix[:, columns], axis=1))
        rows = slice(used[0], used[-1] + 1) if len(used) > 0 else slice(0)
        product[:, columns] = coefficients[:, rows] @ matrix[rows, columns]
    return product
