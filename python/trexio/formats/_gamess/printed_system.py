"""The atoms, ECPs, electrons and basis in a GAMESS log."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, element_of_label
from ..._support import DataError
from ...basis import ForeignShell
from .._imported_shells import momenta_of, shells_of
from .._imported_system import Atom, Term
from .._source import Found, Source
from .gamess_steps import INPUT_GEOMETRY

# The label, the charge, and the position.
ATOM = r"(.{0,20}?) ?(-?\d{1,3}\.\d)((?: ?-?\d*\.\d{5,}){3})"
# The atom, and then its core electrons and local momentum, or an atom with the same ECP.
ECP = (
    r'^PARAMETERS FOR ".*" ON ATOM ?(\d+) '
    r"(?:WITH ZCORE ?(\d+) AND LMAX ?(\d+)|ARE THE SAME AS ATOM ?(\d+))"
)
# The number of the shell, its letter, the exponent, and the coefficients.
PRIMITIVE = r"(\d{1,9}) ([SPDFGHIL]) \d+ (\S+) (.*)"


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


def _in_header(job: Source, expression: str) -> Found | None:
    """The first match: later modules print counts of their own under the same words."""
    return next(iter(job.find(expression)), None)


def _removed_electrons(job: Source) -> int | None:
    found = job.last(r"^THE ECP RUN REMOVES ?(\d{1,9}) CORE ELECTRONS")
    return int(found.match[1]) if found else None


def read_atoms(job: Source, heading: int | None) -> list[Atom]:
    """In the geometry under a heading, or else in that of the input."""
    inputs = job.find(f"^{INPUT_GEOMETRY}")
    if not inputs:
        job.fail(len(job), "the file ends without a geometry")
    atoms = _geometry(job, inputs[0].row + 2, 1)
    if heading is not None:
        if job.match(heading, INPUT_GEOMETRY):
            moved_atoms = _geometry(job, heading + 2, 1)
        else:
            moved_atoms = _geometry(job, heading + 3, 1 / BOHR_IN_ANGSTROM)
        if len(moved_atoms) < len(atoms):
            job.fail(heading, f"expected {len(atoms)} atoms, but found {len(moved_atoms)}")
        for atom, moved in zip(atoms, moved_atoms):
            atom.position = moved.position
    _read_ecps(job, atoms)
    removed = _removed_electrons(job)
    cores = sum(atom.core for atom in atoms if not atom.is_ghost)
    if removed not in (None, cores, sum(atom.core for atom in atoms)):
        raise DataError(f"the ECPs remove {removed} electrons, but {cores} were understood")
    return atoms


def _valence_count(job: Source, what: str, per_core_pair: int) -> int | None:
    """GAMESS prints a count again without the cores of ECPs. Firefly and old versions do not."""
    if kept := job.last(rf"^NUMBER OF {what} KEPT(?: IN THE CALCULATION)? IS ?= ?(\d{{1,9}})$"):
        return int(kept.match[1])
    full = _in_header(job, rf"^NUMBER OF {what} ?= ?(\d{{1,9}})$")
    if not full:
        return None
    return int(full.match[1]) - (_removed_electrons(job) or 0) * per_core_pair // 2


def read_electrons(job: Source) -> tuple[int, int]:
    """Up and down, without the cores of ECPs."""
    up = _valence_count(job, r"OCCUPIED ORBITALS \(ALPHA\)", 1)
    down = _valence_count(job, r"OCCUPIED ORBITALS \(BETA ?\)", 1)
    if up is None or down is None:
        job.fail(len(job), "the file ends without the electrons")
    if min(up, down) < 0:
        raise DataError("the ECPs remove more electrons than there are")
    return up, down


def read_counts(job: Source) -> tuple[int | None, int | None, int | None]:
    """The electrons, the charge and the multiplicity, as far as the job states them."""
    charge = _in_header(job, r"^CHARGE OF MOLECULE ?= ?(-?\d{1,9})$")
    multiplicity = _in_header(job, r"^(?:SPIN|STATE) MULTIPLICITY ?= ?(\d{1,9})$")
    return (
        _valence_count(job, "ELECTRONS", 2),
        int(charge.match[1]) if charge else None,
        int(multiplicity.match[1]) if multiplicity else None,
    )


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
        if shell.momenta != momenta:
            source.fail(row, f"shell {number} has primitives of two kinds")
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
        if not 0 < copies <= atom_count - atoms_seen:
            source.fail(row, f"shell {last_shell} belongs to none of the {atom_count} atoms")
        for atom in range(atoms_seen, atoms_seen + copies):
            for momenta, primitives in block.values():
                shells += shells_of(atom, momenta, is_pure=False, table=np.array(primitives))
        atoms_seen += copies
        shells_seen = last_shell
    if atoms_seen != atom_count:
        source.fail(row, f"the basis set is for {atoms_seen} atoms, but there are {atom_count}")
    return shells
