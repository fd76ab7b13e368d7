"""The atoms, cell and Gaussian shells of a Molden file."""

from __future__ import annotations

import itertools
import re

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, element_of_label
from ..._support import Array
from ...basis import ForeignShell
from .._imported_shells import momenta_of, shells_of
from .._imported_system import Atom
from .._source import Source
from .molden_blocks import Sections, is_flag

HEAVIEST_ELEMENT = 118


def _atom(source: Source, row: int, bohr: float) -> Atom:
    """The third column is the atomic number, or with an ECP the reduced charge, or 0 for a ghost.

    `bohr` is its length in the unit of the file.
    """
    label, _, rest = source[row].partition(" ")
    _, charge, *coordinates = source.numbers(row, 5, rest)
    if not 0 <= charge <= HEAVIEST_ELEMENT:
        source.fail(row, f"{charge:g} is no atomic number")
    number = max(element_of_label(label), round(charge))
    position = np.divide(coordinates, bohr)
    if charge == 0 or re.search(r"(?i)^(ghost|x-|bq)|-(ghost|bq)$", label):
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


def _read_core(source: Source, row: int, atoms: list[Atom], section: str) -> None:
    """[Core] gives the electrons that an ECP removes; [Pseudo] and [Nval] those that it leaves.

    An atom that is left none is a ghost.
    """
    core = source.match(row, r"(\w+) ?: ?(\d{1,3})")
    found = core or source.match(row, r"(?:\S+ )?(\w+) (\d{1,3})(?:\.0*)?")
    if not found:
        source.fail(row, "expected an atom and its electrons")
    count = int(found[2])
    for atom in _named_atoms(atoms, found[1]):
        if count > atom.number:
            source.fail(row, f"{count} electrons are more than the atom has")
        removed = count if core or section == "core" else atom.number - count
        atom.is_ghost = removed == atom.number
        atom.core = 0 if atom.is_ghost else removed


def stated_bohr(source: Source, rows: range) -> float | None:
    """The length of a bohr in the unit that the heading of a section names, if it names one."""
    unit = re.search(r"(?i)\]\W*(ang|a\.?u|bohr)", source[rows.start - 1])
    if not unit:
        return None
    return BOHR_IN_ANGSTROM if unit[1].lower() == "ang" else 1


def read_atoms(source: Source, sections: Sections, bohr: float) -> list[Atom]:
    atoms = [_atom(source, row, bohr) for row in sections["atoms"]]
    for name in ("core", "pseudo", "nval"):
        for row in sections.get(name, ()):
            _read_core(source, row, atoms, name)
    return atoms


def position_rounding(source: Source, rows: range) -> float:
    """Half of the last printed place. Fewer than four decimals were typed, not rounded."""
    words = [word for row in rows for word in source[row].split()[3:]]
    decimals = max(len(word.partition(".")[2]) for word in words)
    if decimals < 4:
        return 0
    return 0.5 * 0.1**decimals


def _vectors_from_angles(lengths: Array, degrees: Array) -> Array:
    """a lies along x, and b in the xy plane. The angles are α, β and γ."""
    alpha, beta, gamma = np.cos(np.radians(degrees))
    cosines = np.array([[1, gamma, beta], [gamma, 1, alpha], [beta, alpha, 1]])
    if np.linalg.det(cosines) < 1e-12:
        return np.zeros((3, 3))
    return np.asarray(lengths[:, None] * np.linalg.cholesky(cosines).round(15))


def read_cell(source: Source, rows: range) -> Array:
    """The vectors a, b and c as rows, in the unit of the section."""
    numbers = np.array([number for row in rows for number in source.numbers(row)])
    if len(numbers) == 9:
        return numbers.reshape(3, 3)
    if len(numbers) != 6:
        source.fail(rows.start - 1, "[Cell] needs three vectors, or three lengths and three angles")
    return _vectors_from_angles(numbers[:3], numbers[3:])


def read_shells(source: Source, rows: range, atom_count: int) -> list[ForeignShell]:
    """As Cartesian ones. A shell's scale multiplies its exponents by scale², and 0 stands for 1."""
    shells: list[ForeignShell] = []
    atom = -1
    row = rows.start
    while row < rows.stop:
        if centre := source.match(row, r"(\d{1,9})(?: 0)?"):
            atom = int(centre[1]) - 1
            row += 1
            continue
        shell = source.match(row, r"([a-z]+) (\d{1,9})(?: (\S+))?")
        momenta = momenta_of(shell[1]) if shell else []
        if not shell or not momenta or not 0 <= atom < atom_count:
            source.fail(row, f"expected a shell of a listed atom, but found '{source[row][:60]}'")
        table = source.table(row + 1, int(shell[2]), 1 + len(momenta))
        scale = source.number(row, shell[3] or "1") or 1
        table[:, 0] *= scale * scale
        shells += shells_of(atom, momenta, is_pure=False, table=table)
        row += 1 + len(table)
    return shells


def _stated_purity(sections: Sections) -> tuple[bool, bool, bool]:
    """Whether the flags make d, f and g shells pure. [5D] alone stands for [5D7F]."""
    flags = "".join(name for name in sections if is_flag(name))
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
