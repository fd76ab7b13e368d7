"""Text files as people have them: compressed or not, in any usual encoding, with any line ends."""

from __future__ import annotations

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NoReturn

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
    if start[:4].count(0) == 2:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def open_text(path: Path) -> Iterator[IO[str]]:
    try:
        with open(path, "rb") as raw:
            stream: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            yield io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="surrogateescape")
    except (EOFError, gzip.BadGzipFile, zlib.error, UnicodeError) as error:
        raise DataError(f"{path}: truncated or damaged: {error}") from None


def read_text(path: Path, size: int = -1) -> str:
    """Bytes that are not UTF-8 are taken as Latin-1."""
    with open_text(path) as file:
        text = COLOUR_CODE.sub("", file.read(size))
    return text if text.isascii() else text.translate(LATIN_1)


def parse_numbers(text: str) -> list[float] | None:
    """None unless the text is finite numbers and nothing else."""
    try:
        numbers = list(map(float, text.split()))
    except ValueError:
        numbers, position, text = [], 0, text.rstrip()
        while match := NUMBER.match(text, position):
            numbers.append(float(f"{match[1]}e{match[2] or match[3] or 0}"))
            position = match.end()
        if position < len(text):
            return None
    return numbers if sum(numbers) * 0 == 0 and "_" not in text else None


def pattern(text: str) -> re.Pattern[str]:
    """For the rows of a Source: in any letter case, with ^ and $ at each row."""
    return re.compile(text, re.IGNORECASE | re.MULTILINE)


class Source:
    """The lines of a file that are not blank, each with single blanks between its words."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines = read_text(path).split("\n")
        squeezed = [" ".join(line.split()) for line in self.lines]
        self.line_numbers = [number for number, row in enumerate(squeezed, 1) if row]
        self.rows = list(filter(None, squeezed))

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
    def _text(self) -> tuple[str, Array]:
        return "\n".join(self.rows), np.cumsum([len(row) + 1 for row in self.rows])

    def find(self, expression: str) -> list[tuple[int, re.Match[str]]]:
        """Each match, with its row."""
        text, ends = self._text
        return [
            (int(np.searchsorted(ends, match.start(), "right")), match)
            for match in pattern(expression).finditer(text)
        ]

    def last(self, expression: str, before: int | None = None) -> tuple[int, re.Match[str]] | None:
        matches = [found for found in self.find(expression) if before is None or found[0] < before]
        return matches[-1] if matches else None

    def need(
        self, expression: str, what: str, before: int | None = None
    ) -> tuple[int, re.Match[str]]:
        return self.last(expression, before) or self.fail(
            len(self), f"the file ends without {what}"
        )

    def match(self, row: int, expression: str) -> re.Match[str] | None:
        return pattern(expression).fullmatch(self.rows[row]) if row < len(self.rows) else None

    def numbers(self, row: int, count: int | None = None, text: str | None = None) -> list[float]:
        """Those of a row, or of a part of it."""
        numbers = parse_numbers(self[row] if text is None else text)
        if numbers is None or count not in (None, len(numbers)):
            self.fail(
                row,
                f"expected {count or 'only'} number{'s' * (count != 1)}, but found '{self[row][:60]}'",
            )
        return numbers

    def captured_number(self, found: tuple[int, re.Match[str]] | None) -> float | None:
        """The first group of what `last` found, if it found anything."""
        return self.numbers(found[0], 1, found[1][1])[0] if found else None

    def table(self, row: int, rows: int, columns: int) -> Array:
        return np.array([self.numbers(row + i, columns) for i in range(rows)]).reshape(
            rows, columns
        )
