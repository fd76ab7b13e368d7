"""Reads Molden files, whose writers agree on little but the section names."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, Wavefunction, element_of_label
from ..._support import Array
from ...basis import MOLDEN_DIALECTS, ForeignShell
from .._assemble import (
    Atom,
    Orbitals,
    add_orbitals,
    molecule,
    momenta_of,
    shells_of,
    split_electrons,
)
from .._options import Options
from .._source import Source

SIGNATURE = r"^\s*\[(Molden\s+Format|Atoms|GTO)\]"
PROGRAMS = {
    r"made by pyscf": "PySCF",
    r"orca_2mkl": "ORCA",
    r"^\[Molpro variables": "Molpro",
    r"^\[N_Atoms": "Molcas",
}
Sections = dict[str, range]


def _sections(source: Source) -> Sections:
    """The rows of each, after its heading. A flag may stand in the middle of another section."""
    headings = source.find(r"^\[([^\]\n]*)\]")
    sections: Sections = {}
    for (row, match), end in zip(headings, [*(row for row, _ in headings[1:]), len(source)]):
        name = match[1].strip().lower()
        if name in sections and name in ("atoms", "gto", "mo"):
            source.fail(row, f"a second [{match[1]}] section; the file must hold one calculation")
        sections[name] = range(row + 1, end)
    if "sto" in sections:
        source.fail(sections["sto"].start - 1, "Slater functions are not supported")
    for name in ("Atoms", "GTO", "MO"):
        if not sections.get(name.lower()):
            source.fail(len(source), f"the file ends without a [{name}] section")
    return sections


def _atoms(source: Source, sections: Sections) -> list[Atom]:
    """The third column is the atomic number, or with an ECP the reduced charge, or 0 for a ghost."""
    heading = sections["atoms"].start - 1
    unit = re.search(r"(?i)\]\W*(ang|a\.?u|bohr)", source[heading]) or source.fail(
        heading, "[Atoms] must be followed by AU or Angs"
    )
    atoms = []
    for row in sections["atoms"]:
        label, _, rest = source[row].partition(" ")
        _, charge, *position = source.numbers(row, 5, rest)
        number = max(element_of_label(label), round(charge))
        is_ghost = not charge or bool(re.match(r"(?i)ghost|x-|bq", label))
        scale = BOHR_IN_ANGSTROM if unit[1].lower() == "ang" else 1
        atoms.append(
            Atom(
                number,
                np.divide(position, scale),
                0 if is_ghost else number - round(charge),
                is_ghost,
            )
        )
    for row in (*sections.get("core", ()), *sections.get("pseudo", ())):
        core, valence = (
            source.match(row, r"(\w+) ?: ?(\d+)"),
            source.match(row, r"\S+ (\d+) (\d+)(?:\.0*)?"),
        )
        entry = core or valence or source.fail(row, "expected an atom and its electrons")
        for index, atom in enumerate(atoms, 1):
            if not atom.is_ghost and (
                entry[1] == str(index) or 0 < element_of_label(entry[1]) == atom.number
            ):
                atom.core = int(entry[2]) if core else atom.number - int(entry[2])
    return atoms


def _shells(source: Source, rows: range, atom_count: int) -> list[ForeignShell]:
    shells: list[ForeignShell] = []
    atom, row = -1, rows.start
    while row < rows.stop:
        if centre := source.match(row, r"(\d+)(?: 0)?"):
            atom, row = int(centre[1]) - 1, row + 1
            continue
        shell = source.match(row, r"([a-z]+) (\d+)(?: (\S+))?")
        if not shell or not (momenta := momenta_of(shell[1])) or not 0 <= atom < atom_count:
            source.fail(row, f"expected a shell of a listed atom, but found '{source[row][:60]}'")
        table = source.table(row + 1, int(shell[2]), 1 + len(momenta))
        table[:, 0] *= (source.numbers(row, 1, shell[3] or "1")[0] or 1) ** 2
        shells += shells_of(atom, momenta, False, table)
        row += 1 + len(table)
    return shells


def _readings(
    shells: list[ForeignShell], sections: Sections, fewest: int
) -> list[list[ForeignShell]]:
    """What the flags say about pure d, f and higher shells, and then what they may have left out."""
    flags = "".join(name for name in sections if re.fullmatch(r"(\d+[dfg])+", name))
    stated = ("5d" in flags, "7f" in flags or ("5d" in flags and "10f" not in flags), "9g" in flags)
    readings: dict[tuple[int, ...], list[ForeignShell]] = {}
    for purity in (stated, *itertools.product((True, False), repeat=3)):
        reading = [
            shell._replace(is_pure=purity[min(max(shell.momentum, 2), 4) - 2]) for shell in shells
        ]
        readings.setdefault(tuple(shell.size for shell in reading), reading)
    return [reading for sizes, reading in readings.items() if sum(sizes) >= fewest]


@dataclass
class _Entry:
    row: int
    labels: dict[str, tuple[int, str]] = field(default_factory=dict)
    coefficients: dict[int, float] = field(default_factory=dict)


def _entries(source: Source, rows: range) -> list[_Entry]:
    entries: list[_Entry] = []
    for row in rows:
        key, equals, text = source.rows[row].partition("=")
        if not entries or (equals and entries[-1].coefficients):
            entries.append(_Entry(row))
        if equals:
            entries[-1].labels[key.strip().lower()[:3]] = (row, text.strip())
            continue
        index, value = source.numbers(row, 2)
        if index < 1 or index != int(index) or int(index) in entries[-1].coefficients:
            source.fail(row, f"{index:g} is not the number of a further basis function")
        entries[-1].coefficients[int(index)] = value
    *others, last = (len(entry.coefficients) for entry in entries)
    is_dense = len(others) > 1 and set(others) == {
        max(max(entry.coefficients, default=0) for entry in entries)
    }
    if not last or (is_dense and last < others[0] and rows.stop == len(source)):
        source.fail(rows.stop - 1, "the file ends inside an orbital")
    return entries


def _orbitals(source: Source, entries: list[_Entry], size: int) -> Orbitals:
    coefficients = np.zeros((len(entries), size))
    for orbital, entry in zip(coefficients, entries):
        orbital[np.array(list(entry.coefficients)) - 1] = list(entry.coefficients.values())

    def numbers(key: str) -> Array | None:
        if not all(key in entry.labels for entry in entries):
            return None
        return np.array(
            [source.numbers(entry.labels[key][0], 1, entry.labels[key][1])[0] for entry in entries]
        )

    symmetries = (
        [entry.labels["sym"][1] for entry in entries]
        if all("sym" in entry.labels for entry in entries)
        else None
    )
    return Orbitals(coefficients, numbers("ene"), numbers("occ"), symmetries)


def _electrons(
    sets: list[Orbitals], protons: int, options: Options, notes: list[str]
) -> tuple[int, int] | None:
    if any(part.occupations is None for part in sets) or not sum(
        part.occupations.sum() for part in sets
    ):
        if options.charge is not None:
            return split_electrons(protons - options.charge, options.multiplicity)
        notes.append(
            "the source occupies no orbital, so there are no electron counts; --charge gives them"
        )
        return None
    if len(sets) == 2:
        return round(sets[0].occupations.sum()), round(sets[1].occupations.sum())
    numbers = sets[0].occupations
    expected = protons - (options.charge or 0)
    if numbers.max() < 1.001 and abs(2 * numbers.sum() - expected) < abs(numbers.sum() - expected):
        notes.append("the occupations count one spin, and were doubled")
        numbers = sets[0].occupations = 2 * numbers
    multiplicity = options.multiplicity
    if multiplicity is None and np.allclose(numbers, np.rint(numbers), atol=1e-3):
        multiplicity = 1 + int(np.sum(np.rint(numbers) == 1))
    elif multiplicity is None:
        notes.append(
            "the source does not give the spin, so the lowest is assumed; --multiplicity sets it"
        )
    return split_electrons(round(numbers.sum()), multiplicity)


def read(path: Path, options: Options) -> Wavefunction:
    source = Source(path)
    sections = _sections(source)
    atoms, entries = _atoms(source, sections), _entries(source, sections["mo"])
    widest = max(entries, key=lambda entry: max(entry.coefficients))
    size = max(widest.coefficients)
    readings = _readings(_shells(source, sections["gto"], len(atoms)), sections, size)
    if not readings:
        source.fail(widest.row, f"this orbital uses function {size}, and the basis has fewer")
    by_spin = [
        [e for e in entries if e.labels.get("spi", (0, ""))[1].lower().startswith("b") == is_down]
        for is_down in (False, True)
    ]
    if not by_spin[0]:
        source.fail(entries[0].row, "there are no alpha orbitals")
    sets = [_orbitals(source, part, size) for part in by_spin if part]
    notes: list[str] = []
    electrons = _electrons(sets, sum(atom.charge for atom in atoms), options, notes)
    program = next((name for mark, name in PROGRAMS.items() if source.last(mark)), None)
    energy = source.last(r"^_ENERGY(?:\(1(?::1)?\))?= ?(\S+)$")
    result = molecule(
        program or "an unnamed writer of Molden files",
        atoms,
        electrons,
        source.captured_number(energy),
    )
    # On one atom no sign spoils orthonormality, so a file that names its writer is believed first.
    add_orbitals(
        result,
        readings,
        sorted(MOLDEN_DIALECTS, key=lambda dialect: dialect.name != program),
        sets,
        options,
    )
    result.notes += notes
    return result
