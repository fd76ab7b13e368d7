"""The atoms, ECPs, electrons and basis in a GAMESS log."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, element_of_label
from ...basis import ForeignShell
from .._imported_shells import momenta_of, shells_of
from .._imported_system import Atom, Term
from .._source import Source

# The label, the charge, and the position.
ATOM = r"(.*?) ?(-?\d+\.\d)((?: ?-?\d*\.\d{5,}){3})"
# The atom, and then its core electrons and local momentum, or an atom with the same ECP.
ECP = (
    r'^PARAMETERS FOR ".*" ON ATOM ?(\d+) '
    r"(?:WITH ZCORE ?(\d+) AND LMAX ?(\d+)|ARE THE SAME AS ATOM ?(\d+))"
)
# The number of the shell, its letter, the exponent, and the coefficients.
PRIMITIVE = r"(\d+) ([SPDFGHIL]) \d+ (\S+) (.*)"


class _PrintedShell(NamedTuple):
    momenta: list[int]
    primitives: list[list[float]]  # the exponent, and a coefficient for each momentum


def _geometry(source: Source, row: int, unit: float) -> list[Atom]:
    """A ghost has its charge negated, or 0."""
    atoms = []
    while match := source.match(row, ATOM):
        charge = round(float(match[2]))
        position = np.multiply(source.numbers(row, 3, match[3]), unit)
        number = abs(charge) or element_of_label(match[1])
        atoms.append(Atom(number, position, is_ghost=charge <= 0))
        row += 1
    if not atoms:
        source.fail(row, "expected an atom")
    return atoms


def _atom_at(source: Source, row: int, atoms: list[Atom], number: str) -> Atom:
    if not 1 <= int(number) <= len(atoms):
        source.fail(row, "there is no such atom")
    return atoms[int(number) - 1]


def _ecp_terms(source: Source, row: int) -> list[Term]:
    terms = []
    while channel := source.match(row, r"FOR L= ?(\d+) COEFF.*"):
        row += 1
        while source[row][0].isdigit():
            _, coefficient, power, exponent = source.numbers(row, 4)
            terms.append(Term(int(channel[1]), int(power) - 2, exponent, coefficient))
            row += 1
    return terms


def _read_ecps(source: Source, atoms: list[Atom]) -> None:
    for row, match in source.find(ECP):
        number, core, local_momentum, same_as = match.groups()
        atom = _atom_at(source, row, atoms, number)
        if same_as:
            model = _atom_at(source, row, atoms, same_as)
            atom.core = model.core
            atom.local_momentum = model.local_momentum
            atom.terms = model.terms
        else:
            atom.core = int(core)
            atom.local_momentum = int(local_momentum)
            atom.terms = _ecp_terms(source, row + 1)


def read_atoms(source: Source, before: int) -> list[Atom]:
    """In the last geometry before a row."""
    first = source.need(r"^ATOM ATOMIC COORDINATES \(BOHR\)$", "a geometry")
    atoms = _geometry(source, first.row + 2, 1)
    if last := source.last(r"^COORDINATES OF ALL ATOMS ARE \(ANGS\)$", before):
        moved_atoms = _geometry(source, last.row + 3, 1 / BOHR_IN_ANGSTROM)
        for atom, moved in zip(atoms, moved_atoms):
            atom.position = moved.position
    _read_ecps(source, atoms)
    return atoms


def read_electrons(source: Source) -> tuple[int, int]:
    """Up and down. With ECPs the counts are printed again, without the cores."""

    def count(spin: str) -> int:
        expression = rf"^NUMBER OF OCCUPIED ORBITALS \({spin} ?\)(?: KEPT IS)? ?= ?(\d+)"
        return int(source.need(expression, "the electrons").match[1])

    return count("ALPHA"), count("BETA")


def _blocks(source: Source, start: int) -> list[dict[int, _PrintedShell]]:
    """For each atom that is listed, its shells by their numbers."""
    blocks: list[dict[int, _PrintedShell]] = []
    for row in source.rows_until(start, "TOTAL NUMBER OF"):
        primitive = source.match(row, PRIMITIVE)
        if not primitive or not blocks:  # the label of an atom
            blocks.append({})
            continue
        number, letter, exponent, printed = primitive.groups()
        momenta = momenta_of(letter)
        # Old versions print each coefficient in two forms, and ours is in parentheses.
        coefficients = " ".join(re.findall(r"\((.*?)\)", printed)) or printed
        values = source.numbers(row, 1 + len(momenta), f"{exponent} {coefficients}")
        shell = blocks[-1].setdefault(int(number), _PrintedShell(momenta, []))
        shell.primitives.append(values)
    return blocks


def read_shells(source: Source, atom_count: int) -> list[ForeignShell]:
    """All are Cartesian.

    Of atoms that symmetry makes equal only the last is listed. The shell numbers that are skipped
    tell how many come before it.
    """
    row = source.need(r"^SHELL TYPE PRIM", "a basis set").row
    shells: list[ForeignShell] = []
    atoms_seen = 0
    shells_seen = 0
    for block in _blocks(source, row + 1):
        if not block:  # an atom without functions
            atoms_seen += 1
            continue
        last_shell = max(block)
        copies, rest = divmod(last_shell - shells_seen, len(block))
        if rest != 0:
            source.fail(row, f"the numbers of the shells before {last_shell} do not add up")
        for atom in range(atoms_seen, atoms_seen + copies):
            for momenta, primitives in block.values():
                shells += shells_of(atom, momenta, is_pure=False, table=np.array(primitives))
        atoms_seen += copies
        shells_seen = last_shell
    if atoms_seen != atom_count:
        source.fail(row, f"the basis set is for {atoms_seen} atoms, but there are {atom_count}")
    return shells
