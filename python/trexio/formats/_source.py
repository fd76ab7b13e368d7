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

from .._binding import SqueezedLines, parse_table, squeeze_lines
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
IS_IN_NO_NUMBER = bytes(code not in b"-+.0123456789 eEdD\n" for code in range(256))
ROWS_AT_ONCE = 4096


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


def _require_short_numbers(path: Path, squeezed: SqueezedLines, first: int) -> None:
    """So that every reader can give any digits to int, and the result to float."""
    if np.diff(squeezed.ends, prepend=0).max(initial=0) <= MOST_DIGITS:
        return
    if match := TOO_MANY_DIGITS.search(squeezed.text):
        number = first + squeezed.lines[squeezed.text.count("\n", 0, match.start())]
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
        self.line_numbers = array("q")
        ends = array("q")
        texts = []
        length = 0
        first = 1
        for block in blocks_of_lines(path):
            squeezed = squeeze_lines(block)
            _require_short_numbers(path, squeezed, first)
            self.line_numbers.frombytes((first + squeezed.lines).tobytes())
            ends.frombytes((length + squeezed.ends).tobytes())
            texts.append(squeezed.text)
            length += len(squeezed.text)
            first += block.count("\n")
        self._text = "".join(texts)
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

    def _rows_at(self, places: list[int]) -> Array:
        return np.searchsorted(self._row_ends, places, "right")

    def find(self, expression: str) -> list[Found]:
        end = int(self._row_ends[-1]) - 1 if self.rows else 0  # before the last line end
        matches = list(pattern(expression).finditer(self._text, 0, end))
        rows = self._rows_at([match.start() for match in matches])
        return list(map(Found, rows.tolist(), matches))

    @cached_property
    def worded_rows(self) -> Array:
        """Those with a character that no number has. The others are the bulk of a large file."""
        is_worded = np.zeros(len(self), bool)
        starts = np.concatenate([[0], self._row_ends[:-1]])
        for first in range(0, len(self), ROWS_AT_ONCE):
            rows = slice(first, first + ROWS_AT_ONCE)
            text = self._bytes(first, ROWS_AT_ONCE) + b"\n"  # the last row may be empty
            marks = np.frombuffer(text.translate(IS_IN_NO_NUMBER), bool)
            if marks.any():
                is_worded[rows] = np.logical_or.reduceat(marks, starts[rows] - starts[first])
        return np.flatnonzero(is_worded)

    def find_worded(self, expression: str) -> list[Found]:
        """The first match within each of the worded rows. Faster than `find` among large tables."""
        search = pattern(expression).search
        matches = ((row, search(self.rows[row])) for row in self.worded_rows.tolist())
        return [Found(row, match) for row, match in matches if match]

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

    def _bytes(self, start: int, count: int) -> bytes:
        """Of so many rows, or as many as there are."""
        ends = self._row_ends[start : start + count]
        if len(ends) == 0:
            return b""
        first = self._row_ends[start - 1] if start else 0
        return self._text[first : ends[-1]].encode("ascii", "replace")

    # Both of these parse in C as far as the rows are plain. From there `numbers` takes over, which
    # also parts numbers that touch, and names the line of an error.

    def table(self, row: int, rows: int, columns: int) -> Array:
        """Of shape (rows, columns), from `row` on."""
        plain = parse_table(self._bytes(row, rows), columns).floats
        rest = array("d")
        for other in range(row + len(plain), row + rows):
            rest.extend(self.numbers(other, columns))
        return np.concatenate([plain.ravel(), rest]).reshape(rows, columns)

    def values(self, row: int, count: int, what: str) -> tuple[Array, int]:
        """`count` numbers from `row` on, however many each row has, and the row after them."""
        found = array("d")
        while len(found) < count:
            missing = count - len(found)
            end = row + min(missing, ROWS_AT_ONCE)
            plain = parse_table(self._bytes(row, end - row), most=missing)
            found.frombytes(plain.floats.tobytes())
            row += plain.line_count
            while row < end and len(found) < count:
                found.extend(self.numbers(row))
                row += 1
        if len(found) > count:
            self.fail(row - 1, f"{what} has more than its {count} values")
        return np.frombuffer(found), row
