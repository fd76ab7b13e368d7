"""xyz geometries, plain or with the lattice of the extended format."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction, element_of_label
from .._support import DataError, printable
from ..basis import TREXIO, import_shells
from ._assemble import Atom, make_periodic, molecule, split_electrons
from ._basis_sets import apply_basis_set
from ._options import Options
from ._source import Source, parse_numbers

ATOM = r"([a-z]\S*|\d+)((?:\s+[-+]?[\d.]\S*){3})(?:\s.*)?"
SIGNATURE = rf"\A\s*\d+\s*\n(.*\n)?\s*{ATOM}$"


def _frames(source: Source) -> list[tuple[int | None, range]]:
    """The row of each frame's comment, unless that is blank, and the rows of its atoms."""
    frames: list[tuple[int | None, range]] = []
    row = 0
    while row < len(source):
        count = (
            int(source[row])
            if source[row].isdecimal() and int(source[row])
            else source.fail(row, "expected the number of atoms")
        )
        is_next_line = (
            bool(source[row + 1]) and source.line_numbers[row + 1] == source.line_numbers[row] + 1
        )
        has_comment = is_next_line or not source.match(row + 1, ATOM)
        start = row + 1 + has_comment
        if start + count > len(source):
            source.fail(len(source), f"the file ends before its {count} atoms")
        frames.append((row + 1 if has_comment else None, range(start, start + count)))
        row = start + count
    return frames or source.fail(0, "the file is empty")


def _atom(source: Source, row: int) -> Atom:
    label, _, rest = source[row].partition(" ")
    numbers = next(
        (
            found
            for words in (3, 2, 1)
            if len(found := parse_numbers(" ".join(rest.split()[:words])) or []) == 3
        ),
        None,
    )
    number = (
        int(label)
        if label.isdecimal()
        else element_of_label(label) or int(label.upper() in ("D", "T"))
    )
    is_ghost = (
        bool(re.match(r"(?i)ghost|@|bq|x(?![a-z])", label)) or label.endswith(":") or label == "0"
    )
    if numbers is None or not (1 <= number <= 118 or is_ghost):
        source.fail(
            row, f"expected an element and three coordinates, but found '{source[row][:60]}'"
        )
    return Atom(number, np.divide(numbers, BOHR_IN_ANGSTROM), is_ghost=is_ghost)


def read(path: Path, options: Options) -> Wavefunction:
    frames = _frames(source := Source(path))
    if not -len(frames) <= (options.frame or 0) < len(frames):
        raise DataError(f"{path} has the frames 0 to {len(frames) - 1}, not {options.frame}")
    comment_row, rows = frames[options.frame or 0]
    comment = "" if comment_row is None else source[comment_row]
    if re.search(r"(?i)properties\s*=\s*(?!\"?\s*(species:S|Z:I):1:pos:R:3)\S", comment):
        source.fail(rows.start - 1, "the columns must start with the element and the position")
    atoms = [_atom(source, row) for row in rows]
    shells = apply_basis_set(options.basis, atoms) if options.basis else None
    electrons = sum(atom.charge for atom in atoms) - (options.charge or 0)
    result = molecule("an xyz file", atoms, split_electrons(electrons, options.multiplicity))
    if lattice := re.search(r'(?i)lattice\s*=\s*"(.*?)"', comment):
        make_periodic(
            result,
            np.reshape(source.numbers(rows.start - 1, 9, lattice[1]), (3, 3)) / BOHR_IN_ANGSTROM,
        )
    if len(frames) > 1 and options.frame is None:
        result.notes.append(f"took the first of {len(frames)} frames; --frame chooses")
    if not shells:
        result.notes.append("an xyz file has no basis set; --basis adds one")
    return result.changed(
        {"metadata.description": comment or None}
        | (import_shells(shells, TREXIO)[0] if shells else {})
    )


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    positions = np.asarray(wavefunction["nucleus.coord"]) * BOHR_IN_ANGSTROM
    is_real = np.asarray(wavefunction.get("nucleus.charge", np.ones(len(positions)))) != 0
    atoms = [
        f"{s:<2} {x:18.12f} {y:18.12f} {z:18.12f}\n"
        for s, (x, y, z), real in zip(wavefunction.symbols, positions, is_real)
        if real
    ]
    comment = printable(wavefunction.get("metadata.description", ""))
    if wavefunction.is_periodic:
        lattice = np.ravel([wavefunction[f"cell.{axis}"] for axis in "abc"]) * BOHR_IN_ANGSTROM
        comment = f'Lattice="{" ".join(f"{x:.12f}" for x in lattice)}" Properties=species:S:1:pos:R:3 pbc="T T T"'
    if not np.all(is_real):
        wavefunction.notes.append("ghost atoms are left out")
    path.write_text(f"{len(atoms)}\n{comment}\n{''.join(atoms)}", encoding="utf-8")
