"""The named sections of an fchk file, job by job."""

from __future__ import annotations

import re
from typing import NoReturn

import numpy as np

from .._support import Array
from ._imported_system import split_electrons
from ._source import Found, Source

HEADER = r"^([a-z].*?) ([IRC]) (N= ?)?([-+.\d]\S*)$"  # a name, a type, and a value or a length
GEOMETRY = "current cartesian coordinates"
OF_THE_SYSTEM = {
    *(f"number of {what}" for what in ("atoms", "electrons", "alpha electrons", "beta electrons")),
    *(
        f"ecp-{what}"
        for what in ("kfirst", "klast", "lmax", "lpskip", "nlp", "zlp", "clp1", "clp2")
    ),
    "charge",
    "multiplicity",
    "atomic numbers",
    "nuclear charges",
    "number of translation vectors",
    "shell types",
    "number of primitives per shell",
    "shell to atom map",
    "primitive exponents",
    "contraction coefficients",
    "p(s=p) contraction coefficients",
}


class Sections:
    """Those of one job."""

    def __init__(self, source: Source, headers: list[Found]) -> None:
        self.source = source
        self._headers = {found.match[1].lower(): found for found in headers}
        # The title, unless it is blank, and the line with the job, method and basis.
        start = headers[0].row
        rows = range(max(start - 2, 0), start)
        self.preamble = [source[row] for row in rows if not source.match(row, HEADER)]

    def names(self, expression: str) -> list[str]:
        names = [found.match[1] for found in self._headers.values()]
        return [name for name in names if re.fullmatch(expression, name, re.IGNORECASE)]

    def text(self, name: str) -> str:
        """In words of 12 letters, 5 to a row. Blanks at a break are lost, so both joins are given."""
        first = self.row(name) + 1
        rows = self.source.rows[first : first + (int(self.scalar(name)) + 4) // 5]
        return f"{' '.join(rows)} {''.join(rows)}"

    def stated(self, name: str) -> int | None:
        return int(self.scalar(name)) if name in self else None

    def symmetric(self, name: str, size: int) -> Array:
        """A matrix that is stored as its lower triangle."""
        values = self.array(name, size * (size + 1) // 2)
        matrix = np.zeros((size, size))
        matrix[np.tril_indices(size)] = values
        return matrix + np.tril(matrix, -1).T

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._headers

    def row(self, name: str) -> int:
        if name not in self:
            self.source.fail(len(self.source), f"the file ends without '{name}'")
        return self._headers[name.lower()].row

    def fail(self, name: str, problem: str) -> NoReturn:
        self.source.fail(self.row(name), problem)

    def scalar(self, name: str) -> float:
        row = self.row(name)
        return self.source.number(row, self._headers[name.lower()].match[4])

    def array(self, name: str, size: int | None = None) -> Array:
        count = int(self.scalar(name))
        if size not in (None, count):
            self.fail(
                name, f"'{name}' has {count} values, where the rest of the file asks for {size}"
            )
        values, _ = self.source.values(self.row(name) + 1, count, f"'{name}'")
        return values

    def integers(self, name: str, size: int | None = None) -> Array:
        return np.rint(self.array(name, size)).astype(int)


def jobs_of(source: Source) -> list[list[Found]]:
    """The headers of each step.

    The first section comes again where another job was appended. A second geometry within a job
    keeps the description of the system, and none of the results.
    """
    jobs: list[dict[str, Found]] = []
    first = ""
    for found in source.find_worded(HEADER):
        name = found.match[1].lower()
        if not jobs or name == first:
            first = name
            jobs.append({})
        elif name == GEOMETRY and name in jobs[-1]:
            jobs.append({key: kept for key, kept in jobs[-1].items() if key in OF_THE_SYSTEM})
        jobs[-1][name] = found
    if not jobs:
        source.fail(len(source), "the file ends without any section")
    return [list(job.values()) for job in jobs]


def electrons_of(sections: Sections) -> tuple[int, int]:
    count = sections.stated("Number of electrons")
    multiplicity = sections.stated("Multiplicity")
    if "Number of alpha electrons" not in sections and count and multiplicity:
        return split_electrons(count, multiplicity)
    up = int(sections.scalar("Number of alpha electrons"))
    return up, int(sections.scalar("Number of beta electrons"))
