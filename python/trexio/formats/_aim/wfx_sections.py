"""The tagged sections of a wfx file."""

from __future__ import annotations

from typing import NoReturn

import numpy as np

from ..._support import Array
from .._listed_orbitals import whole_number
from .._source import Source

TAG = r"^< ?(/?) ?([^<>]+)>$"


def _key(name: str) -> str:
    """Tags count as the same in any letter case, and with any blanks."""
    return name.lower().replace(" ", "")


class TaggedSections:
    """The outermost ones, each as the rows between its tags."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._rows: dict[str, range] = {}
        self.names: list[str] = []
        opened: tuple[str, int] | None = None
        for row, match in source.find_worded(TAG):
            is_closing, name = bool(match[1]), match[2].strip()
            if opened is None:
                if is_closing:
                    source.fail(row, f"</{name}> closes nothing")
                if name in self:
                    source.fail(row, f"<{name}> comes a second time; split a file of several jobs")
                opened = name, row
            elif is_closing and _key(name) == _key(opened[0]):
                self._rows[_key(name)] = range(opened[1] + 1, row)
                self.names.append(name)
                opened = None
        if opened:
            source.fail(opened[1], f"<{opened[0]}> is never closed")

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._rows

    def rows(self, name: str) -> range:
        if name not in self:
            self.source.fail(len(self.source), f"the file ends without <{name}>")
        return self._rows[_key(name)]

    def fail(self, name: str, problem: str) -> NoReturn:
        self.source.fail(self.rows(name).start - 1, f"<{name}> {problem}")

    def lines(self, name: str) -> list[str]:
        """None, if the section is absent."""
        return [self.source[row] for row in self._rows.get(_key(name), ())]

    def values(self, name: str, count: int) -> Array:
        rows = self.rows(name)
        values, end = self.source.values(rows.start, count, f"<{name}>")
        if end != rows.stop:
            self.fail(name, f"has more than its {count} values")
        return values

    def integer(self, name: str) -> int:
        return whole_number(self.values(name, 1)[0], f"<{name}>")

    def count(self, name: str) -> int:
        count = self.integer(name)
        if count < 1:
            self.fail(name, f"is {count}")
        return count

    def stated(self, name: str) -> int | None:
        return self.integer(name) if name in self else None

    def coefficients(self, name: str, count: int, size: int) -> Array:
        """With the axes (orbital, primitive). Each orbital follows three rows with its number."""
        row = self.rows(name).start
        orbitals = []
        for number in range(1, count + 1):
            if _key(self.source[row]) != "<monumber>":
                self.source.fail(row, f"expected orbital {number} of {count}, after <MO Number>")
            values, row = self.source.values(row + 3, size, f"orbital {number}")
            orbitals.append(values)
        if row != self.rows(name).stop:
            self.fail(name, f"has more than its {count} orbitals")
        return np.array(orbitals)
