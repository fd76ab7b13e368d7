"""Gaussian logs, as far as the route had the basis and the orbitals printed."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from ..basis import GAUSSIAN, LETTERS, ForeignShell, import_shells
from ._imported_orbitals import Orbitals, fill, scf_kind
from ._imported_shells import momenta_of, shells_of
from ._imported_system import Atom, Term, molecule
from ._options import Options
from ._orbital_gate import add_orbitals
from ._source import Found, Source
from ._tables import read_orbitals

SIGNATURE = r"Entering Gaussian System|Gaussian, Inc\.|Entering Link 1|termination of Gaussian"
GHOST_TYPE = 1000

# The atom, the letters, the number of primitives, and the position.
GFPRINT_SHELL = r"Atom [a-z]+ ?(\d+) Shell \d+ ([a-z]+) (\d+) bf \d+ ?- ?\d+ (.*)"
# The letters, the number of primitives, and the scale. The atom is in a row before its shells.
GFINPUT_SHELL = r"([a-z]{1,2}) (\d+) (\d\.\d+)( \S+)?"


def _atoms(source: Source, before: int) -> list[Atom]:
    """A geometry has the standard orientation just after the input one, unless symmetry is off."""
    heading = source.need(r"^(Standard|Input|Z-Matrix) orientation:$", "a geometry", before)
    atoms = []
    for row in source.rows_until(heading.row + 5, "--"):
        _, number, kind, *position = source.numbers(row, 6)
        if number < 0:  # a dummy
            continue
        is_ghost = kind == GHOST_TYPE or number == 0
        atoms.append(Atom(int(number), np.divide(position, BOHR_IN_ANGSTROM), is_ghost=is_ghost))
    return atoms


def _atom_at(source: Source, row: int, atoms: list[Atom], number: str) -> Atom:
    if not 1 <= int(number) <= len(atoms):
        source.fail(row, f"there is no atom {number}")
    return atoms[int(number) - 1]


def _read_ecps(source: Source, atoms: list[Atom], before: int) -> None:
    """A row names an atom with its valence electrons, or a channel, or is a term."""
    heading = source.last("^Pseudopotential Parameters$", before)
    if not heading:
        return
    atom = atoms[0]
    momentum = 0
    for row in source.rows_until(heading.row + 5, "=="):
        if centre := source.match(row, r"(\d+) \d+(?: (\d+))?"):
            atom = _atom_at(source, row, atoms, centre[1])
            valence = centre[2]
            atom.core = atom.number - int(valence) if valence and not atom.is_ghost else 0
        elif channel := source.match(row, rf"([{LETTERS}]) (and up|- [a-z])"):
            momentum = LETTERS.index(channel[1].lower())
            if channel[2].lower() == "and up":
                atom.local_momentum = momentum
        elif source[row][0].isdigit() and not atom.is_ghost:
            first_three = " ".join(source[row].split()[:3])
            power, exponent, coefficient = source.numbers(row, 3, first_three)
            atom.terms.append(Term(momentum, int(power) - 2, exponent, coefficient))


def _refine_position(atom: Atom, position: list[float]) -> None:
    """GFPrint gives more digits than the geometry has."""
    if np.allclose(position, atom.position, rtol=0, atol=2e-6):
        atom.position = position


def _shells(source: Source, row: int, atoms: list[Atom], before: int) -> list[ForeignShell]:
    """From GFInput or GFPrint. A shell's scale multiplies its exponents by scale²."""
    kinds = source.need(r"\(([56])D, ?(7|10)F\)", "the kind of d and f functions", before).match
    has_pure_d = kinds[1] == "5"
    has_pure_f = kinds[2] == "7"
    shells: list[ForeignShell] = []
    atom_number = "0"
    while True:
        if shell := source.match(row, GFPRINT_SHELL):
            atom_number, letters, count, position = shell.groups()
            scale = 1.0
            atom = _atom_at(source, row, atoms, atom_number)
            _refine_position(atom, source.numbers(row, 3, position))
        elif shell := source.match(row, GFINPUT_SHELL):
            letters, count = shell.group(1, 2)
            scale = float(shell[3])
            _atom_at(source, row, atoms, atom_number)  # fails unless there is one
        elif centre := source.match(row, r"(\d+) 0|\*+"):
            atom_number = centre[1] or atom_number
            row += 1
            continue
        else:
            break
        momenta = momenta_of(letters)
        if not momenta:
            source.fail(row, f"unknown kind of shell {letters}")
        table = source.table(row + 1, int(count), 1 + len(momenta))
        table[:, 0] *= scale**2
        is_pure = has_pure_d if momenta[0] <= 2 else has_pure_f
        shells += shells_of(int(atom_number) - 1, momenta, is_pure, table)
        row += 1 + len(table)
    if not shells:
        source.fail(row, "expected a shell")
    return shells


def _symmetries(labels: list[str] | None) -> list[str] | None:
    """A label is like (A1)--O, or without symmetry just O for occupied and V for virtual."""
    if not labels:
        return None
    matches = [re.match(r"\((.*)\)--", label) for label in labels]
    symmetries = [match[1] for match in matches if match]
    return symmetries if len(symmetries) == len(labels) else None


def _orbitals(source: Source, row: int, size: int) -> tuple[Orbitals, int]:
    """And the row after them."""
    table = read_orbitals(source, row, size, decimals=5, heading_decimals=5)
    if not table:
        source.fail(row, "only some orbitals are printed; add Pop=Full to the route")
    orbitals, end = table
    orbitals.symmetries = _symmetries(orbitals.symmetries)
    return orbitals, end


def _orbital_sets(source: Source, heading: Found, size: int) -> list[Orbitals]:
    first, end = _orbitals(source, heading.row, size)
    is_alpha = heading.match[1] is not None
    if not is_alpha:
        return [first]
    if not source.match(end, "Beta Molecular Orbital Coefficients:?"):
        source.fail(end, "expected the beta orbitals")
    second, _ = _orbitals(source, end, size)
    return [first, second]


def _program(source: Source) -> str:
    version = source.last(r"^(Gaussian \w+), (Revision [^,]+)")
    return " ".join(version.match.groups()) if version else "Gaussian"


def read(path: Path, options: Options) -> Wavefunction:
    """The last orbitals, with the last geometry, basis and energy before them."""
    source = Source(path)
    heading = source.last(r"^(Alpha )?Molecular Orbital Coefficients:?$")
    before = heading.row if heading else len(source)
    basis = source.need(
        "^AO basis set", "a basis set; add GFInput and Pop=Full to the route", before
    )
    atoms = _atoms(source, before)
    _read_ecps(source, atoms, before)
    shells = _shells(source, basis.row + 1, atoms, before)
    electrons = source.need(r"^(\d+) alpha electrons (\d+) beta", "the electrons", before)
    up, down = map(int, electrons.match.groups())
    energy = source.captured_number(source.last(r"^SCF Done: E\(.*\) = (\S+)", before))
    result = molecule(_program(source), atoms, (up, down), energy)

    if not heading:
        source.need("Normal termination", "orbitals or a normal termination")
        result.notes.append("the log has no orbitals; add Pop=Full to the route")
        basis_fields, _ = import_shells(shells, GAUSSIAN)
        return result.changed(basis_fields)
    sets = _orbital_sets(source, heading, sum(shell.size for shell in shells))
    add_orbitals(result, [shells], [GAUSSIAN], fill(sets, up, down), options)
    return result.changed({"mo.type": scf_kind(sets, up, down)})
