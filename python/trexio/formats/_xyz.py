"""xyz geometries, plain or with the keys of the extended format."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from .._support import Array, DataError
from ..basis import TREXIO, import_shells
from ._basis_sets import apply_basis_set
from ._imported_system import Atom, make_periodic, molecule, split_electrons
from ._length_unit import unit_notes
from ._options import Options
from ._reading import Reading
from ._source import Source, parse_numbers, pattern
from ._xyz_comment import CHARGE, MULTIPLICITY, Comment, comment_of, require_volume
from ._xyz_labels import MOST_DIGITS, atomic_numbers

ATOM = r"([a-z]\S*|\d+)((?:\s+[-+]?[\d.]\S*){3})(?:\s.*)?"
SIGNATURE = rf"\A\s*\d+[^\S\n]*\n(\s*\S.*\n)?\s*{ATOM}$"
GHOST = r"(?i)ghost|@|bq|x(?![a-z])"
FARTHEST = 1e12  # in either unit
VECTOR = r"(?:Tv|VEC[123]) .*"  # of the lattice, as Gaussian, MOPAC and AMS write it


class _Frame(NamedTuple):
    comment: str
    rows: range  # of the atoms
    vectors: range  # the rows of the lattice


def _is_integer(text: str) -> bool:
    return text.isdecimal() and len(text) <= MOST_DIGITS


def _comment(source: Source, row: int) -> str:
    """After the row that counts the atoms. A blank one is no row of the source."""
    text = source[row + 1]
    is_next_line = source.line_numbers[row + 1] == source.line_numbers[row] + 1
    if is_next_line or not pattern(ATOM).fullmatch(text):
        return text
    return ""


def _frames(source: Source) -> list[_Frame]:
    frames = []
    row = 0
    while row < len(source):
        if not _is_integer(source[row]) or int(source[row]) == 0:
            source.fail(row, "expected the number of atoms")
        count = int(source[row])
        comment = _comment(source, row)
        start = row + 2 if comment else row + 1
        if start + count > len(source):
            source.fail(len(source), f"the file ends before its {count} atoms")
        # Some writers count the vectors among the atoms, and some do not.
        row = start + count
        while source.match(row, VECTOR):
            row += 1
        first_vector = row
        while first_vector > start + 1 and source.match(first_vector - 1, VECTOR):
            first_vector -= 1
        frames.append(_Frame(comment, range(start, first_vector), range(first_vector, row)))
    if not frames:
        source.fail(0, "the file is empty")
    return frames


def _coordinates(words: list[str]) -> list[float] | None:
    """Numbers that touch make fewer than three words, and other columns may follow."""
    for count in (3, 2, 1):
        numbers = parse_numbers(" ".join(words[:count]).replace("*^", "e"))  # Mathematica's
        if numbers is not None and len(numbers) == 3 and max(map(abs, numbers)) < FARTHEST:
            return numbers
    return None


def _listed_lattice(source: Source, rows: range) -> Array:
    """Rows a, b and c in the file's unit."""
    if len(rows) != 3:
        source.fail(rows.start, f"TREXIO's cell needs three lattice vectors, and not {len(rows)}")
    vectors = []
    for place, row in enumerate(rows, 1):
        label, *words = source[row].split()
        vector = _coordinates(words)
        if vector is None or label.upper() not in ("TV", f"VEC{place}"):
            source.fail(row, f"expected lattice vector {place}, but found '{source[row][:60]}'")
        vectors.append(vector)
    return require_volume(np.array(vectors))


def _first_coordinate(source: Source, rows: range, numbers: list[int], notes: list[str]) -> int:
    """The column of x, from 0, in a frame whose comment does not name the columns."""
    table = [source[row].split() for row in rows]
    if all(len(words) <= 4 for words in table):
        return 1
    fours = [parse_numbers(" ".join(words[1:5])) or [] for words in table]
    if all(len(four) == 4 for four in fours):
        firsts = [four[0] for four in fours]
        labels = [words[0] for words in table]
        if firsts == numbers:
            notes.append("the second column is taken as the atomic number, as in GAMESS input")
            return 2
        is_numbered = labels == [str(n + 1) for n in range(len(table))]
        if is_numbered and all(first >= 1 and first.is_integer() for first in firsts):
            source.fail(rows.start, "the first column seems to number the atoms; remove it")
    notes.append("the columns after the three coordinates are left out")
    return 1


def _atom(source: Source, row: int, number: int, column: int, bohr: float) -> Atom:
    """`column` is that of x, and `bohr` is one bohr in the unit of the file."""
    words = source[row].split()
    label = words[0]
    position = _coordinates(words[column:])
    is_ghost = bool(re.match(GHOST, label)) or label.endswith(":") or label == "0"
    if position is None or not (1 <= number <= 118 or is_ghost):
        source.fail(
            row, f"expected an element and three coordinates, but found '{source[row][:60]}'"
        )
    return Atom(number, np.divide(position, bohr), is_ghost=is_ghost)


def _require_distinct_nuclei(source: Source, rows: range, atoms: list[Atom]) -> None:
    positions = set()
    for row, atom in zip(rows, atoms):
        if atom.is_ghost:
            continue
        if tuple(atom.position) in positions:
            source.fail(row, "this atom is at the position of an earlier one")
        positions.add(tuple(atom.position))


def read(path: Path, options: Options) -> Reading:
    source = Source(path)
    frames = _frames(source)
    chosen = options.frame or 0
    if not -len(frames) <= chosen < len(frames):
        raise DataError(f"{path} has the frames 0 to {len(frames) - 1}, not {options.frame}")
    text, rows, vector_rows = frames[chosen]
    comment = Comment(text)
    try:
        comment.require_usual_columns()
        lattice = comment.lattice()
        charge = comment.integer(CHARGE, options.charge)
        multiplicity = comment.integer(MULTIPLICITY, options.multiplicity)
        unit = comment.unit(options.unit)
    except DataError as problem:
        source.fail(rows.start - 1, str(problem))

    bohr = 1.0 if unit == "bohr" else BOHR_IN_ANGSTROM
    if vector_rows:
        listed = _listed_lattice(source, vector_rows)
        if lattice is not None and not np.allclose(lattice, listed, atol=1e-4):
            source.fail(vector_rows.start, "these vectors are not those of the key Lattice")
        lattice = listed
    notes = comment.notes
    numbers = atomic_numbers([source[row].partition(" ")[0] for row in rows], notes)
    column = 1 if comment.names_columns else _first_coordinate(source, rows, numbers, notes)
    atoms = [_atom(source, row, number, column, bohr) for row, number in zip(rows, numbers)]
    shells = apply_basis_set(options.basis, atoms) if options.basis else None
    _require_distinct_nuclei(source, rows, atoms)
    electrons = sum(atom.charge for atom in atoms) - (charge or 0)
    if electrons < 0:
        raise DataError(f"the charge {charge} is more than that of the nuclei")
    result = molecule("an xyz file", atoms, split_electrons(electrons, multiplicity))
    if lattice is not None:
        make_periodic(result, lattice / bohr)

    if len(frames) > 1 and options.frame is None:
        result.notes.append(f"took the first of {len(frames)} frames; --frame chooses")
    comment.note_free_text(charge, multiplicity, unit)
    result.notes += comment.notes + unit_notes(atoms, unit)
    if comment.description:
        result.fields["metadata.description"] = comment.description
    if shells:
        basis_fields, _ = import_shells(shells, TREXIO)
        result.fields |= basis_fields
    else:
        result.notes.append("an xyz file has no basis set; --basis adds one")
    return Reading(result, charge=charge, multiplicity=multiplicity)


def write(wavefunction: Wavefunction, path: Path, options: Options) -> None:
    positions = np.asarray(wavefunction["nucleus.coord"]) * BOHR_IN_ANGSTROM
    charges = np.asarray(wavefunction.get("nucleus.charge", np.ones(len(positions))))
    lines = []
    for symbol, (x, y, z), charge in zip(wavefunction.symbols, positions, charges):
        if charge != 0:
            lines.append(f"{symbol:<2} {x:18.12f} {y:18.12f} {z:18.12f}\n")
    comment = comment_of(wavefunction)
    if np.any(charges == 0):
        wavefunction.notes.append("ghost atoms are left out")
    path.write_text(f"{len(lines)}\n{comment}\n{''.join(lines)}", encoding="utf-8")
