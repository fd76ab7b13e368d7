"""The entries of an mwfn file: scalars as in `Nbasis= 8`, and lists after a row as `$Coeff`."""

from __future__ import annotations

from typing import NoReturn

import numpy as np

from ..._support import Array
from .._listed_orbitals import whole_number
from .._source import Found, Source

ENTRY = r"^(?:\$([a-z][^,]*).*|(\w+) ?=(.*))$"


class Entries:
    """Those of the system, or of one orbital."""

    def __init__(self, source: Source, found: list[Found], end: int) -> None:
        self.source = source
        self._end = end
        self._found: dict[str, Found] = {}
        for entry in found:
            name = (entry.match[1] or entry.match[2]).strip()
            if name in self:
                source.fail(entry.row, f"'{name}' comes a second time")
            self._found[name.lower()] = entry

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._found

    def row(self, name: str) -> int:
        if name not in self:
            self.source.fail(self._end, f"'{name}' should have come before here")
        return self._found[name.lower()].row

    def fail(self, name: str, problem: str) -> NoReturn:
        self.source.fail(self.row(name), problem)

    def text(self, name: str) -> str:
        return (self._found[name.lower()].match[3] or "").strip() if name in self else ""

    def number(self, name: str) -> float:
        return self.source.number(self.row(name), self.text(name))

    def integer(self, name: str) -> int:
        return whole_number(self.number(name), name)

    def count(self, name: str) -> int:
        count = self.integer(name)
        if count < 1:
            self.fail(name, f"{name} is {count}")
        return count

    def values(self, name: str, count: int) -> Array:
        return self.source.values(self.row(name) + 1, count, f"${name}")[0]

    def integers(self, name: str, count: int) -> Array:
        return np.array([whole_number(v, f"one of ${name}") for v in self.values(name, count)])

    def symmetric(self, name: str, size: int) -> Array:
        """Its row says whether the lower triangle or the whole matrix follows."""
        if not self.source.match(self.row(name), r".*lower ?= ?1"):
            return self.values(name, size * size).reshape(size, size)
        matrix = np.zeros((size, size))
        matrix[np.tril_indices(size)] = self.values(name, size * (size + 1) // 2)
        return matrix + np.tril(matrix, -1).T


def entries_of(source: Source) -> tuple[Entries, list[Entries]]:
    """Those of the system, with the matrices at the end, and those of each orbital."""
    system: list[Found] = []
    orbitals: list[list[Found]] = []
    is_in_orbital = False
    for found in source.find_worded(ENTRY):
        if (found.match[2] or "").lower() == "index":
            orbitals.append([])
            is_in_orbital = True
        (orbitals[-1] if is_in_orbital else system).append(found)
        if (found.match[1] or "").lower() == "coeff":
            is_in_orbital = False
    of_orbitals = [Entries(source, found, found[-1].row) for found in orbitals]
    return Entries(source, system, len(source)), of_orbitals
