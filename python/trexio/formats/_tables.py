"""Orbitals as logs print them: a few columns at a time, under their numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ._assemble import Orbitals
from ._source import Source

MOST_HEADINGS = 3


def _columns(source: Source, row: int, first: int) -> int:
    """How many orbitals the row numbers, from `first` on; 0 if it is no such row."""
    words = source.rows[row].split() if row < len(source) else []
    return len(words) if words == list(map(str, range(first, first + len(words)))) else 0


def _blocks(
    source: Source, row: int, size: int, decimals: int
) -> Iterator[tuple[int, list[str], list[list[str]]]]:
    """The row after each block, its headings, and its coefficients. Fixed decimals part numbers that touch."""
    number, first = re.compile(rf"-?\d*\.\d{{{decimals}}}"), 1
    while count := _columns(source, row, first):
        start = next(
            (
                r
                for r in range(row + 1, row + 2 + MOST_HEADINGS)
                if source.match(r, r"1 .*[a-z].* ?-?\d*\.\d+")
            ),
            None,
        )
        if start is None:
            source.fail(row + 1, f"the coefficients of orbital {first} are missing")
        rows = [number.findall(source[r]) for r in range(start, start + size)]
        for r, values in enumerate(rows, start):
            if len(values) != count:
                source.fail(r, f"expected {count} coefficients, but found '{source[r][:60]}'")
        yield start + size, source.rows[row + 1 : start], rows
        row, first = start + size, first + count


def read_orbitals(
    source: Source, row: int, size: int, decimals: int, heading_decimals: int
) -> tuple[Orbitals, int] | None:
    """The table that starts within a few rows, and the row after it. The numbers above the columns
    are given as energies."""
    start = next((r for r in range(row, row + 5) if _columns(source, r, 1)), None)
    if start is None:
        return None
    energies: list[float] = []
    columns, labels = [], []
    for row, headings, rows in _blocks(source, start, size, decimals):  # noqa: B007
        columns.append(np.array(rows, float).T)
        for heading in headings:
            numbers = re.findall(rf"-?\d*\.\d{{{heading_decimals}}}", heading)
            energies += map(float, numbers)
            labels += [] if numbers else heading.split()
    if row >= len(source) - 1:
        source.fail(row, "the file ends inside the orbitals")
    count = sum(map(len, columns))
    return Orbitals(
        np.concatenate(columns),
        energies if len(energies) == count else None,
        None,
        labels if len(labels) == count else None,
    ), row
