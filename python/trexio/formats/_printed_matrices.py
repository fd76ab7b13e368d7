"""Symmetric matrices as logs print them: the lower triangle, a few columns at a time."""

from __future__ import annotations

import re

import numpy as np

from .._support import Array
from ._source import Source


def read_triangle(source: Source, row: int, size: int, number: str) -> Array | None:
    """From the row that numbers the first columns. None unless it is whole and of this size.

    `number` is the expression for an element. A row ends with its elements, whatever its label.
    """
    element = re.compile(number)
    lower = np.zeros((size, size))
    first = 0
    while first < size:
        heading = source.match(row, rf"{first + 1}(?: \d+)*")
        end = row + 1 + size - first
        if not heading or end > len(source):
            return None
        width = min(len(heading[0].split()), size - first)
        for index, text in enumerate(source.rows[row + 1 : end], first):
            values = element.findall(text.replace("D+", "E+").replace("D-", "E-"))
            if len(values) != min(width, index - first + 1):
                return None
            lower[index, first : first + len(values)] = [float(value) for value in values]
        first += width
        row = end
    return lower + np.tril(lower, -1).T


def overlap_over_our_aos(overlap: Array, matrix: Array) -> Array | None:
    """T⁻¹ S T⁻ᵀ, with the source's functions = T @ our AOs. None if ours are more."""
    if matrix.shape != overlap.shape:
        return None
    inverse = np.linalg.pinv(matrix)
    return np.asarray(inverse @ overlap @ inverse.T)
