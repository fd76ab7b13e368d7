"""Text files as people have them: compressed or not, in any usual encoding, with any line ends."""

from __future__ import annotations

import gzip
import io
import itertools
import math
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple, NoReturn

import numpy as np

from .._support import Array, DataError

# Fortran may write D for E, leave the letter out before three digits, and leave no blank between.
NUMBER = re.compile(
    r"\s*([-+]?(?:\d+\.?\d*|\.\d+))"
    r"(?:[dDeE]([-+]?(?:\d+(?![\d.])|\d\d(?=\d?\.)))|([-+]\d{3})(?![\d.]))?"
    r"(?=[\s+-]|$|(?<=[-+]\d\d))"
)
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # in output that was captured from a terminal
LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}


def _encoding(start: bytes) -> str:
    if start[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return "utf-16"
    if start[:4].count(0) == 2:  # two ASCII characters of two bytes each
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def open_text(path: Path) -> Iterator[IO[str]]:
    try:
        with open(path, "rb") as raw:
            is_compressed = raw.peek(2)[:2] == b"\x1f\x8b"
            stream: Any = gzip.GzipFile(fileobj=raw) if is_compressed else raw
            yield io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="surrogateescape")
    except (EOFError, gzip.BadGzipFile, zlib.error, UnicodeError) as error:
        raise DataError(f"{path}: truncated or damaged: {error}") from None


def read_text(path: Path, size: int = -1) -> str:
    """Bytes that are not UTF-8 are taken as Latin-1."""
    with open_text(path) as file:
        text = COLOUR_CODE.sub("", file.read(size))
    return text if text.isascii() else text.translate(LATIN_1)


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


class Found(NamedTuple):
    """A match in a Source, and the row where it starts."""

    row: int
    match: re.Match[str]


class Source:
    """The lines of a file that are not blank, each with single blanks between its words."""

    def __init__(self, path: Path) -> None:
        self.path = path
        lines = read_text(path).split("\n")
        squeezed = [" ".join(line.split()) for line in lines]
        self.line_numbers = [number for number, row in enumerate(squeezed, 1) if row]
        self.rows = [row for row in squeezed if row]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, row: int) -> str:
        if row >= len(self.rows):
            self.fail(row, "the file ends too early")
        return self.rows[row]

    def fail(self, row: int, problem: str) -> NoReturn:
        number = self.line_numbers[min(row, len(self.rows) - 1)] if self.rows else 1
        raise DataError(f"{self.path}, line {number}: {problem}")

    @cached_property
    def _text(self) -> str:
        return "\n".join(self.rows)

    @cached_property
    def _row_ends(self) -> Array:
        return np.cumsum([len(row) + 1 for row in self.rows])

    def find(self, expression: str) -> list[Found]:
        found = []
        for match in pattern(expression).finditer(self._text):
            row = int(np.searchsorted(self._row_ends, match.start(), "right"))
            found.append(Found(row, match))
        return found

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
