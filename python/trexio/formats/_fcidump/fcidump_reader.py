"""Reads FCIDUMP files in two passes: one for the small parts, and one that streams the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NoReturn

import numpy as np

from ..._binding import parse_integral_lines
from ..._model import Stream, Wavefunction
from ..._physics import OTHER_ORDER
from ..._support import Array, DataError, track
from .._options import Options
from .._source import open_text

SIGNATURE = r"^\s*[&$]\s*FCI\b"
BLOCK = 1 << 21  # characters
MOST_ORBITALS = 5000
MOST_HEADER_LINES = 10_000

# With IUHF=1 the file has six sections, parted by lines of zeros. These are the spins in each.
SECTION_SPINS = np.array(
    [[0, 0, 0, 0], [1, 1, 1, 1], [0, 0, 1, 1], [0, 0, 0, 0], [1, 1, 0, 0], [0, 0, 0, 0]], np.int32
)


@dataclass
class _Dump:
    path: Path
    keys: dict[str, list[str]]
    line: int = 0

    def fail(self, problem: str) -> NoReturn:
        raise DataError(f"{self.path}, line {max(self.line, 1)}: {problem}")

    def integer(self, key: str, default: int | None = None) -> int:
        values = self.keys.get(key, [str(default)])
        return (
            int(values[0])
            if values and re.fullmatch(r"[-+]?\d+", values[0])
            else self.fail(f"the header needs an integer {key}")
        )

    def flag(self, key: str) -> bool:
        return bool(re.match(r"\.?T|[1-9]", "".join(self.keys.get(key, []))))

    def read_header(self, file: IO[str]) -> None:
        text = ""
        for self.line in range(1, MOST_HEADER_LINES):
            line = file.readline()
            part, *after = re.split(r"[&$] *END|/|^\s*[&$]\s*$", re.split("[!#]", line.upper())[0])
            text += f" {part}"
            if after or not line:
                break
        if not after:
            self.fail("the file ends inside the header, which needs &END or /")
        names_and_values = re.split(r"([A-Z]\w*)\s*=", text)[1:]
        for name, values in zip(names_and_values[::2], names_and_values[1::2]):
            repeats = (
                re.fullmatch(r"(\d{1,4})\*(.+)", word) or (word, 1, word)
                for word in values.replace(",", " ").split()
            )
            self.keys[name] = [repeat[2] for repeat in repeats for _ in range(int(repeat[1]))]

    def records(self) -> Iterator[tuple[Array, Array]]:
        """Indices from 1, and values. In a file with sections, down-spin orbitals follow the others."""
        with open_text(self.path) as file:
            self.read_header(file)
            size, section = self.integer("NORB"), 0
            while text := file.read(BLOCK) + file.readline():
                indices, values = self._parse(text.encode("ascii", "replace"), size)
                if self.flag("IUHF"):
                    is_separator = indices[:, 0] == 0
                    sections = section + np.cumsum(is_separator) - is_separator
                    section += np.sum(is_separator)
                    indices += (
                        size
                        * SECTION_SPINS[np.minimum(sections, len(SECTION_SPINS) - 1)]
                        * (indices > 0)
                    )
                yield indices, values
        if self.flag("IUHF") and section != len(SECTION_SPINS):
            self.fail(
                f"the file ends after {section} of the {len(SECTION_SPINS)} sections that IUHF=1 asks for"
            )

    def _parse(self, text: bytes, size: int) -> tuple[Array, Array]:
        indices, values, line_count, is_whole = parse_integral_lines(text, size)
        self.line += line_count
        if not is_whole:
            line = text.split(b"\n")[line_count - 1].decode().strip()
            if line.startswith("("):
                self.fail(
                    "the integrals are complex, and TREXIO cannot hold complex two-electron integrals"
                )
            self.fail(
                f"expected a value and four orbitals from 0 to {size}, but found '{line[:60]}'"
            )
        return indices, values


class _Survey:
    """All but the two-electron integrals, of which it keeps (ii|jj) and (ij|ij) and the pairs in use."""

    def __init__(self, dump: _Dump, size: int) -> None:
        self.core, self.coulomb, self.exchange = np.zeros((3, size + 1, size + 1))
        self.pairs = np.zeros((size + 1, size + 1), bool)
        self.energies = np.full(size + 1, np.nan)
        self.constant: float | None = None
        for indices, values in track(dump.records(), "reading"):
            self._take(indices, values)
        if self.constant is None or not np.any(self.core):
            dump.fail(
                "the file ends without its one-electron integrals or its core energy, the line with 0 0 0 0"
            )

    def _take(self, indices: Array, values: Array) -> None:
        i, j, k, m = np.ascontiguousarray(indices.T)
        places = np.flatnonzero(np.abs(values) > 1e-10)
        self.pairs[i[places], j[places]] = self.pairs[k[places], m[places]] = True
        is_two_electron = k > 0
        for matrix, kept, first, second in (
            (self.core, ~is_two_electron & (j > 0), i, j),
            (self.coulomb, is_two_electron & (i == j) & (k == m), i, k),
            (
                self.exchange,
                is_two_electron & (((i == k) & (j == m)) | ((i == m) & (j == k))),
                i,
                j,
            ),
        ):
            places = np.flatnonzero(kept)
            matrix[first[places], second[places]] = matrix[second[places], first[places]] = values[
                places
            ]
        for place in np.flatnonzero(j == 0):
            if i[place]:
                self.energies[i[place]] = values[place]
            else:
                self.constant = values[place] or self.constant or 0.0

    def spins(self, dump: _Dump) -> Array:
        """With UHF=.TRUE. the orbitals alternate in spin or come in two halves. No pair mixes spins."""
        size = len(self.core) - 1
        halves, alternating = np.arange(size) * 2 // size, np.arange(size) % 2
        if dump.flag("IUHF") or not dump.flag("UHF"):
            return halves * dump.flag("IUHF")
        for spins in (alternating, halves):
            if size % 2 == 0 and not np.any(self.pairs[1:, 1:] & np.not_equal.outer(spins, spins)):
                return spins
        dump.fail("UHF is set, but the integrals fit neither alternating spins nor two halves")

    def occupations(self, spins: Array, electrons: tuple[int, int]) -> Array:
        """Orbitals are often sorted by symmetry. Without their energies, the diagonal of the Fock
        matrix tells which to fill, and the determinant of lowest energy wins."""
        allowed = np.array([spins == 0, spins == spins.max()])
        core, coulomb, exchange = (
            self.core.diagonal()[1:],
            self.coulomb[1:, 1:],
            self.exchange[1:, 1:],
        )

        def fill(levels: Array) -> Array:
            ranks = np.argsort(np.argsort(np.where(allowed, levels, np.inf), kind="stable"))
            return np.asarray(ranks < np.array(electrons)[:, None], float)

        def fock(table: Array) -> Array:
            return np.asarray(core + table.sum(axis=0) @ coulomb - table @ exchange)

        if not np.any(np.isnan(self.energies[1:])):
            return np.asarray(fill(self.energies[1:]).sum(axis=0))
        tables = [fill(np.arange(len(spins))), fill(core)]
        for step in range(10):
            tables.append(
                fill(fock(tables[step]) if spins.max() else fock(tables[step]).mean(axis=0))
            )
        return np.asarray(
            min(tables, key=lambda table: round(np.sum(table * (core + fock(table))), 9)).sum(
                axis=0
            )
        )


def read(path: Path, options: Options) -> Wavefunction:
    dump = _Dump(path, {})
    with open_text(path) as file:
        dump.read_header(file)
    size, count, excess = (
        dump.integer("NORB") * (1 + dump.flag("IUHF")),
        dump.integer("NELEC"),
        dump.integer("MS2", 0),
    )
    electrons = (count + excess) // 2, (count - excess) // 2
    is_unrestricted = dump.flag("IUHF") or dump.flag("UHF")
    if (
        not 0 < size <= MOST_ORBITALS
        or sum(electrons) != count
        or not 0 <= min(electrons) <= max(electrons) <= size // (1 + is_unrestricted)
    ):
        dump.fail(
            f"NORB, NELEC and MS2 do not go together, or there are over {MOST_ORBITALS} orbitals"
        )
    if dump.flag("TREL"):
        dump.fail("TREXIO cannot hold relativistic integrals")
    survey = _Survey(dump, size)
    spins = survey.spins(dump)
    order = np.argsort(spins, kind="stable")
    numbers = np.concatenate([[-1], np.argsort(order)]).astype(np.int32)

    def chunks() -> Iterator[tuple[Array, Array]]:
        for indices, values in track(dump.records(), "integrals"):
            if not np.all(kept := indices[:, 2] > 0):
                indices, values = indices[kept], values[kept]
            yield numbers.take(indices.take(OTHER_ORDER, axis=1)), values

    symmetries = dump.keys.get("ORBSYM", [])[: dump.integer("NORB")] * (1 + dump.flag("IUHF"))
    has_energies = not np.any(np.isnan(survey.energies[1:]))
    fields = {
        "metadata.code": ["an unnamed writer of FCIDUMP files"],
        "nucleus.repulsion": survey.constant,
        "electron.up_num": electrons[0],
        "electron.dn_num": electrons[1],
        "mo.num": size,
        "mo.spin": spins[order],
        "mo.symmetry": [symmetries[i] for i in order] if len(symmetries) == size else None,
        "mo.energy": survey.energies[1:][order] if has_energies else None,
        "mo.occupation": survey.occupations(spins, electrons)[order],
        "mo_1e_int.core_hamiltonian": survey.core[1:, 1:][np.ix_(order, order)],
        "mo_2e_int.eri": Stream(chunks),
    }
    notes = [
        "an FCIDUMP file has no nuclei, basis or orbital coefficients; nucleus.repulsion is its core energy",
        "mo.occupation fills the lowest orbitals by "
        + ("their energies" if has_energies else "the diagonal of the Fock matrix"),
    ]
    return Wavefunction(notes=notes).changed(fields)
