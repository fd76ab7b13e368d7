"""The lines of a text file, and the numbers in them, with errors that name the line."""

from __future__ import annotations

import itertools
import math
import re
from array import array
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, NoReturn, overload

import numpy as np

from .._support import Array, DataError
from ._text_files import blocks_of_lines
from ._text_files import open_text as open_text
from ._text_files import read_text as read_text

# Fortran may write D for E, leave the letter out before three digits, and leave no blank between.
NUMBER = re.compile(
    r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+))"
    r"(?:[dDeE]([-+]?(?:\d+(?![\d.])|\d\d(?=\d?\.)))|([-+]\d{3})(?![\d.]))?"
    r"(?=[\s+-]|$|(?<=[-+]\d\d))"
)
MOST_DIGITS = 300
TOO_MANY_DIGITS = re.compile(rf"(?<!\d)\d{{{MOST_DIGITS + 1}}}")


def _fortran_numbers(text: str) -> list[float] | None:
    text = text.rstrip()
    numbers = []
    position = 0
    while match := NUMBER.match(text, position):
        exponent = match[2] or match[3] or 0
        numbers.append(float(f"{match[1]}e{exponent}"))
        position = match.end()
    return numbers if position == len(text) else None


def parse_numbers(text: str) -> list[float] | None:
    """None unless the text is finite numbers and nothing else."""
    if "_" in text:  # float takes 1_000
        return None
    numbers: list[float] | None
    try:
        numbers = list(map(float, text.split()))
    except ValueError:
        numbers = _fortran_numbers(text)
    if numbers is None or not math.isfinite(sum(numbers)):  # a NaN or infinity spoils the sum
        return None
    return numbers


def pattern(text: str) -> re.Pattern[str]:
    """For the rows of a Source: in any letter case, with ^ and $ at each row."""
    return re.compile(text, re.IGNORECASE | re.MULTILINE)


def _require_short_numbers(path: Path, lines: list[str], first: int) -> None:
    """So that every reader can give any digits to int, and the result to float."""
    if max(map(len, lines)) <= MOST_DIGITS:
        return
    for number, line in enumerate(lines, first):
        if TOO_MANY_DIGITS.search(line):
            raise DataError(
                f"{path}, line {number}: a number has more than the limit of {MOST_DIGITS} digits"
            )


class Found(NamedTuple):
    """A match in a Source, and the row where it starts."""

    row: int
    match: re.Match[str]


class _Rows(Sequence[str]):
    """The rows of one text. A string for each would take several times the size of the file."""

    def __init__(self, text: str, ends: array[int]) -> None:
        self.text = text
        self.ends = ends  # where the next row starts

    def __len__(self) -> int:
        return len(self.ends)

    @overload
    def __getitem__(self, row: int) -> str: ...
    @overload
    def __getitem__(self, row: slice) -> list[str]: ...
    def __getitem__(self, row: int | slice) -> str | list[str]:
        if isinstance(row, slice):
            return [self[index] for index in range(len(self))[row]]
        end = self.ends[row]
        start = self.ends[row - 1] if row % len(self.ends) else 0
        return self.text[start : end - 1]


class Source:
    """The lines of a file that are not blank, each with single blanks between its words."""

    def __init__(self, path: Path) -> None:
        self.path = path
        texts = []
        lengths = array("q")
        self.line_numbers = array("q")
        first = 1
        for lines in blocks_of_lines(path):
            _require_short_numbers(path, lines, first)
            squeezed = [" ".join(line.split()) for line in lines]
            if rows := list(filter(None, squeezed)):
                texts.append("\n".join(rows))
                lengths.extend(len(row) + 1 for row in rows)
            self.line_numbers.extend(itertools.compress(itertools.count(first), squeezed))
            first += len(lines)
        ends = array("q", itertools.accumulate(lengths))
        self._text = "\n".join(texts)
        self._row_ends = np.frombuffer(ends, np.int64)
        self.rows: Sequence[str] = _Rows(self._text, ends)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, row: int) -> str:
        try:
            return self.rows[row]
        except IndexError:
            pass
        self.fail(row, "the file ends too early")

    def fail(self, row: int, problem: str) -> NoReturn:
        number = self.line_numbers[min(row, len(self.rows) - 1)] if self.rows else 1
        raise DataError(f"{self.path}, line {number}: {problem}")

    @cached_property
    def _text(self) -> str:
        return "\n".join(self.rows)

    @cached_property
    def _row_ends(self) -> Array:
        return np.cumsum(np.fromiter(map(len, self.rows), np.int64, len(self.rows)) + 1)

    def find(self, expression: str) -> list[Found]:
        matches = list(pattern(expression).finditer(self._text))
        rows = np.searchsorted(self._row_ends, [match.start() for match in matches], "right")
        return list(map(Found, rows.tolist(), matches))

    def last(self, expression: str, before: int | None = None) -> Found | None:
        matches = [found for found in self.find(expression) if before is None or found.row < before]
        return matches[-1] if matches else None

    def need(self, expression: str, what: str, before: int | None = None) -> Found:
        """As `last`, but there must be one."""
        found = self.last(expression, before)
        if not found:
            self.fail(len(self), f"the file ends without {what}")
        return found

    def match(self, row: int, expression: str) -> re.Match[str] | None:
        """Against the whole of one row."""
        return pattern(expression).fullmatch(self.rows[row]) if row < len(self.rows) else None

    def rows_until(self, start: int, expression: str) -> Iterator[int]:
        """From `start` to just before the row that begins with the expression, which must come."""
        end = pattern(expression)
        for row in itertools.count(start):
            if end.match(self[row]):
                return
            yield row

    def numbers(self, row: int, count: int | None = None, text: str | None = None) -> list[float]:
        """Those of a row, or of a part of it."""
        numbers = parse_numbers(self[row] if text is None else text)
        if numbers is None or count not in (None, len(numbers)):
            noun = "number" if count == 1 else "numbers"
            self.fail(row, f"expected {count or 'only'} {noun}, but found '{self[row][:60]}'")
        return numbers

    def number(self, row: int, text: str) -> float:
        """The one number in a part of a row."""
        return self.numbers(row, 1, text)[0]

    def captured_number(self, found: Found | None) -> float | None:
        """The first group of what `last` found, if it found anything."""
        return self.number(found.row, found.match[1]) if found else None

    def table(self, row: int, rows: int, columns: int) -> Array:
        numbers = [self.numbers(row + i, columns) for i in range(rows)]
        return np.array(numbers).reshape(rows, columns)
