"""The sections of a Molden file, and the atoms and shells in them."""

from __future__ import annotations

import itertools
import re

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, element_of_label
from ...basis import ForeignShell
from .._imported_shells import momenta_of, shells_of
from .._imported_system import Atom
from .._source import Source

Sections = dict[str, range]


def find_sections(source: Source) -> Sections:
    """The rows of each, after its heading. A flag may stand in the middle of another section."""
    headings = source.find(r"^\[([^\]\n]*)\]")
    ends = [heading.row for heading in headings[1:]] + [len(source)]
    sections: Sections = {}
    for (row, match), end in zip(headings, ends):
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


def _atom(source: Source, row: int, bohr: float) -> Atom:
    """The third column is the atomic number, or with an ECP the reduced charge, or 0 for a ghost.

    `bohr` is its length in the unit of the file.
    """
    label, _, rest = source[row].partition(" ")
    _, charge, *coordinates = source.numbers(row, 5, rest)
    number = max(element_of_label(label), round(charge))
    position = np.divide(coordinates, bohr)
    if charge == 0 or re.match(r"(?i)ghost|x-|bq", label):
        return Atom(number, position, is_ghost=True)
    return Atom(number, position, core=number - round(charge))


def _named_atoms(atoms: list[Atom], name: str) -> list[Atom]:
    """By their place from 1, or by their element. Ghosts are passed over."""
    element = element_of_label(name)
    named = []
    for place, atom in enumerate(atoms, 1):
        is_of_element = element > 0 and element == atom.number
        if not atom.is_ghost and (name == str(place) or is_of_element):
            named.append(atom)
    return named


def _read_core(source: Source, row: int, atoms: list[Atom]) -> None:
    """A row of [Core] gives the electrons that an ECP removes, and one of [Pseudo] those it leaves."""
    if core := source.match(row, r"(\w+) ?: ?(\d+)"):
        for atom in _named_atoms(atoms, core[1]):
            atom.core = int(core[2])
    elif valence := source.match(row, r"\S+ (\d+) (\d+)(?:\.0*)?"):
        for atom in _named_atoms(atoms, valence[1]):
            atom.core = atom.number - int(valence[2])
    else:
        source.fail(row, "expected an atom and its electrons")


def read_atoms(source: Source, sections: Sections) -> list[Atom]:
    heading = sections["atoms"].start - 1
    unit = re.search(r"(?i)\]\W*(ang|a\.?u|bohr)", source[heading])
    if not unit:
        source.fail(heading, "[Atoms] must be followed by AU or Angs")
    bohr = BOHR_IN_ANGSTROM if unit[1].lower() == "ang" else 1
    atoms = [_atom(source, row, bohr) for row in sections["atoms"]]
    for name in ("core", "pseudo"):
        for row in sections.get(name, ()):
            _read_core(source, row, atoms)
    return atoms


def read_shells(source: Source, rows: range, atom_count: int) -> list[ForeignShell]:
    """As Cartesian ones. A shell's scale multiplies its exponents by scale², and 0 stands for 1."""
    shells: list[ForeignShell] = []
    atom = -1
    row = rows.start
    while row < rows.stop:
        if centre := source.match(row, r"(\d+)(?: 0)?"):
            atom = int(centre[1]) - 1
            row += 1
            continue
        shell = source.match(row, r"([a-z]+) (\d+)(?: (\S+))?")
        momenta = momenta_of(shell[1]) if shell else []
        if not shell or not momenta or not 0 <= atom < atom_count:
            source.fail(row, f"expected a shell of a listed atom, but found '{source[row][:60]}'")
        table = source.table(row + 1, int(shell[2]), 1 + len(momenta))
        scale = source.number(row, shell[3] or "1") or 1
        table[:, 0] *= scale**2
        shells += shells_of(atom, momenta, is_pure=False, table=table)
        row += 1 + len(table)
    return shells


def _stated_purity(sections: Sections) -> tuple[bool, bool, bool]:
    """Whether the flags make d, f and g shells pure. [5D] alone stands for [5D7F]."""
    flags = "".join(name for name in sections if re.fullmatch(r"(\d+[dfg])+", name))
    has_pure_d = "5d" in flags
    has_pure_f = "7f" in flags or (has_pure_d and "10f" not in flags)
    has_pure_g = "9g" in flags
    return has_pure_d, has_pure_f, has_pure_g


def _with_purity(shell: ForeignShell, pure_d: bool, pure_f: bool, pure_g: bool) -> ForeignShell:
    """Shells below d go with d, and those beyond g with g."""
    if shell.momentum <= 2:
        return shell._replace(is_pure=pure_d)
    if shell.momentum == 3:
        return shell._replace(is_pure=pure_f)
    return shell._replace(is_pure=pure_g)


def possible_readings(
    shells: list[ForeignShell], sections: Sections, fewest: int
) -> list[list[ForeignShell]]:
    """The shells as the flags have them, and then as pure and Cartesian in every other way.

    Writers leave flags out. A reading must have at least `fewest` functions.
    """
    purities = [_stated_purity(sections), *itertools.product((True, False), repeat=3)]
    by_sizes: dict[tuple[int, ...], list[ForeignShell]] = {}
    for purity in purities:
        reading = [_with_purity(shell, *purity) for shell in shells]
        sizes = tuple(shell.size for shell in reading)
        by_sizes.setdefault(sizes, reading)
    return [reading for sizes, reading in by_sizes.items() if sum(sizes) >= fewest]
