"""Orbitals as logs print them: a few columns at a time, under their numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support import Array
from ._imported_orbitals import Orbitals
from ._source import Source

MOST_HEADINGS = 3
FIRST_FUNCTION = r"1 [^a-z]*[a-z].*\.\d+"  # its number, its name, and coefficients


class _Block(NamedTuple):
    """The orbitals that are printed side by side."""

    headings: list[str]  # the rows between their numbers and their coefficients
    coefficients: Array  # (orbital, function)
    end: int  # the row after the block


def _fixed_point(decimals: int) -> re.Pattern[str]:
    """Fixed decimals part numbers that touch."""
    return re.compile(rf"-?\d{{0,20}}\.\d{{{decimals}}}")


def _columns(source: Source, row: int, first: int) -> int:
    """How many orbitals the row numbers, from `first` on; 0 if it is no such row."""
    if row >= len(source):
        return 0
    words = source[row].split()
    expected = [str(first + column) for column in range(len(words))]
    return len(words) if words == expected else 0


def _after_headings(source: Source, row: int, first: int) -> int:
    """The first row of coefficients, under the row that numbers the orbitals from `first` on."""
    for start in range(row + 1, row + 2 + MOST_HEADINGS):
        if source.match(start, FIRST_FUNCTION):
            return start
    source.fail(row + 1, f"the coefficients of orbital {first} are missing")


def _blocks(source: Source, row: int, size: int, decimals: int) -> Iterator[_Block]:
    number = _fixed_point(decimals)
    first = 1
    while count := _columns(source, row, first):
        start = _after_headings(source, row, first)
        end = start + size
        table = [number.findall(source[r]) for r in range(start, end)]
        for r, values in enumerate(table, start):
            if len(values) != count:
                source.fail(r, f"expected {count} coefficients, but found '{source[r][:60]}'")
        yield _Block(list(source.rows[row + 1 : start]), np.array(table, float).T, end)
        row = end
        first += count


def read_orbitals(
    source: Source, row: int, size: int, *, decimals: int, heading_decimals: int
) -> tuple[Orbitals, int] | None:
    """The table over `size` functions that starts within a few rows, and the row after it.

    The numbers above the columns are given as energies, and the words as symmetries.
    """
    starts = [start for start in range(row, row + 5) if _columns(source, start, 1)]
    if not starts:
        return None
    blocks = list(_blocks(source, starts[0], size, decimals))
    end = blocks[-1].end
    if end >= len(source) - 1:
        source.fail(end, "the file ends inside the orbitals")

    energies: list[float] = []
    labels: list[str] = []
    for block in blocks:
        for heading in block.headings:
            if numbers := _fixed_point(heading_decimals).findall(heading):
                energies += map(float, numbers)
            else:
                labels += heading.split()

    orbitals = Orbitals(np.concatenate([block.coefficients for block in blocks]))
    if len(energies) == orbitals.count:
        orbitals.energies = energies
    if len(labels) == orbitals.count:
        orbitals.symmetries = labels
    return orbitals, end
