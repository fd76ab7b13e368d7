"""The text of an FCIDUMP file: a Fortran namelist, and then a value and four orbitals a line.

value i j k l    the two-electron integral (ij|kl), in chemists' order
value i j 0 0    the one-electron integral h_ij
value i 0 0 0    the energy of orbital i
value 0 0 0 0    the core energy
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import IO, NoReturn

import numpy as np

from ..._binding import parse_table
from ..._support import Array, DataError
from .._source import open_text

BLOCK = 1 << 21  # characters
LONGEST_LINE = 1 << 20  # characters, and of the whole header
MOST_HEADER_VALUES = 1_000_000
MOST_ORBITALS = 5000
END_OF_HEADER = r"[&$] *END|/|^\s*[&$]\s*$"
EMPTY_FIELD = re.compile(
    rb"(?:^|,)[ \t]*,", re.MULTILINE
)  # to Fortran, the value of the line before

# With IUHF=1 the file has six sections, parted by lines of zeros. These are the spins in each.
SECTION_SPINS = np.array(
    [
        [0, 0, 0, 0],  # two-electron, up and up
        [1, 1, 1, 1],  # down and down
        [0, 0, 1, 1],  # up and down
        [0, 0, 0, 0],  # one-electron, up
        [1, 1, 0, 0],  # down
        [0, 0, 0, 0],  # the core energy
    ],
    np.int32,
)


def _namelist_values(text: str) -> list[str]:
    """3*1 stands for 1,1,1."""
    values = []
    for word in text.replace(",", " ").split():
        if repeat := re.fullmatch(r"(\d{1,4})\*(.+)", word):
            values += [repeat[2]] * int(repeat[1])
        else:
            values.append(word)
        if len(values) > MOST_HEADER_VALUES:
            break
    return values


class Dump:
    """The keys of a file's header, and its records, which can be read more than once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.line = 0  # the last one read
        with open_text(path) as file:
            header = self._read_header(file)
        _, *names_and_values = re.split(r"(?<![A-Z_])([A-Z]\w{0,62})(?:\(1\))?\s*=", header)
        self.keys: dict[str, list[str]] = {}
        count = 0
        for name, text in zip(names_and_values[::2], names_and_values[1::2]):
            values = _namelist_values(text)
            count += len(values)
            if count > MOST_HEADER_VALUES:
                self.fail(f"the header is past the limit of {MOST_HEADER_VALUES} values")
            if self.keys.setdefault(name, values) != values:
                self.fail(f"the header gives {name} two values")
        if not 0 < self.integer("NORB") <= MOST_ORBITALS:
            self.fail(f"NORB must be from 1 to the limit of {MOST_ORBITALS} orbitals")

    def fail(self, problem: str) -> NoReturn:
        raise DataError(f"{self.path}, line {max(self.line, 1)}: {problem}")

    def integer(self, key: str, default: int | None = None) -> int:
        if key not in self.keys and default is not None:
            return default
        values = self.keys.get(key)
        if not values or not re.fullmatch(r"[-+]?\d{1,9}", values[0]):
            self.fail(f"the header needs an integer {key}")
        return int(values[0])

    def flag(self, key: str) -> bool:
        """A logical or an integer."""
        text = "".join(self.keys.get(key, [])[:1])
        if re.fullmatch(r"\.?F.*|0*", text):
            return False
        if not re.fullmatch(r"\.?T.*|[-+]?\d+", text):
            self.fail(f"the header's {key} is neither true nor false")
        return True

    @cached_property
    def _layout(self) -> tuple[int, bool]:
        """The number of all orbitals, and whether the file has sections.

        IUHF stands before sections, and before spin orbitals, of which NORB counts all or half.
        """
        size = self.integer("NORB")
        if not self.flag("IUHF"):
            return size, False
        first_other = None  # the first line that is no two-electron integral
        for indices, _ in self._lines(2 * size):
            if np.any(indices > size):
                return 2 * size, False
            others = indices[indices[:, 2] == 0]
            if first_other is None and len(others) > 0:
                first_other = others[0]
        if first_other is None or first_other[0] == 0:
            return 2 * size, True
        return size, False

    @property
    def size(self) -> int:
        """The number of all orbitals."""
        return self._layout[0]

    @property
    def has_sections(self) -> bool:
        return self._layout[1]

    def _read_header(self, file: IO[str]) -> str:
        """In capitals, and without comments."""
        parts = []
        length = 0
        for number, line in enumerate(iter(file.readline, ""), 1):
            self.line = number
            length += len(line)
            if length >= LONGEST_LINE:
                self.fail(f"the header is past the limit of {LONGEST_LINE} characters")
            without_comment = re.split("[!#]", line.upper())[0]
            part, *after_end = re.split(END_OF_HEADER, without_comment)
            parts.append(part)
            if re.search(r"\d", "".join(after_end)):
                self.fail("numbers follow the end of the header; start a new line after &END or /")
            if after_end:
                return " ".join(parts)
        self.fail("the file ends inside the header, which needs &END or /")

    def records(self) -> Iterator[tuple[Array, Array]]:
        """Indices from 1, of shape (lines, 4), and values.

        In a file with sections, the down-spin orbitals are numbered after the others.
        """
        size = self.integer("NORB")
        has_sections = self.has_sections
        section = 0
        for indices, values in self._lines(size if has_sections else self.size):
            if has_sections:
                section = _shift_down_spin(indices, size, section)
            yield indices, values
        if has_sections and section != len(SECTION_SPINS):
            self.fail(
                f"the file ends after {section} of the {len(SECTION_SPINS)} sections that IUHF=1 asks for"
            )

    def _lines(self, highest: int) -> Iterator[tuple[Array, Array]]:
        with open_text(self.path) as file:
            self._read_header(file)
            while block := file.read(BLOCK):
                rest = file.readline(LONGEST_LINE)
                if len(rest) == LONGEST_LINE:
                    self.line += block.count("\n") + 1
                    self.fail(f"the line is past the limit of {LONGEST_LINE} characters")
                yield self._parse((block + rest).encode("ascii", "replace"), highest)

    def _parse(self, text: bytes, size: int) -> tuple[Array, Array]:
        without_commas = _without_commas(text)
        table = parse_table(without_commas, 1, 4, comments="!#")
        sound_count = _sound_count(table.integers, size)
        if sound_count < len(table.integers):
            through_bad = parse_table(without_commas, 1, 4, comments="!#", most=sound_count + 1)
            self._refuse_line(text, through_bad.line_count - 1, size)
        if table.has_bad_line:
            self._refuse_line(text, table.line_count, size)
        self.line += table.line_count
        return table.integers, table.floats.ravel()

    def _refuse_line(self, text: bytes, number: int, size: int) -> NoReturn:
        """`number` counts the lines of the text from 0."""
        self.line += number + 1
        line = text.split(b"\n")[number].decode().strip()
        words = line[:200].replace(",", " ")
        if re.match(r"(?i)[&$]\s*FCI", line):
            self.fail("a second header begins, as if two files were joined")
        if line.startswith("(") or re.fullmatch(r"(\S*\.\S*\s+){2}\d+(\s+\d+){3}", words):
            self.fail(
                "the integrals are complex, and TREXIO cannot hold complex two-electron integrals"
            )
        self.fail(f"expected a value and four orbitals from 0 to {size}, but found '{line[:60]}'")


def _without_commas(text: bytes) -> bytes:
    """Fortran also takes a comma between two numbers. An empty field is left as a fault."""
    if b"," not in text:
        return text
    return EMPTY_FIELD.sub(b"?", text).replace(b",", b" ")


def _sound_count(indices: Array, highest: int) -> int:
    """How many records precede the first bad one. Zeros come last, and a third orbital needs a fourth."""
    if indices.min(initial=1) >= 1 and indices.max(initial=1) <= highest:
        return len(indices)
    unusual = np.flatnonzero((indices < 1) | (indices > highest)) // 4
    orbitals = indices[unusual]
    i, j, k, m = (orbitals > 0).T
    is_bad = np.any((orbitals < 0) | (orbitals > highest), axis=1) | (j & ~i) | (k & ~j) | (k != m)
    return int(unusual[is_bad].min(initial=len(indices)))


def _shift_down_spin(indices: Array, size: int, first_section: int) -> int:
    """Adds `size` to the down-spin orbitals of some lines. Returns the section of the next line."""
    is_separator = indices[:, 0] == 0
    # A separator is put in the section that it opens, since it has no orbital to shift.
    sections = first_section + np.cumsum(is_separator)
    shifts = (size * SECTION_SPINS).take(sections, axis=0, mode="clip")
    shifts[indices == 0] = 0
    indices += shifts
    return first_section + int(np.count_nonzero(is_separator))
