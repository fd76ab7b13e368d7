"""Gaussian logs, as far as the route had the basis and the orbitals printed."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from ..basis import GAUSSIAN, LETTERS, ForeignShell, import_shells
from ._assemble import (
    Atom,
    Orbitals,
    Term,
    add_orbitals,
    fill,
    molecule,
    momenta_of,
    scf_kind,
    shells_of,
)
from ._options import Options
from ._source import Source
from ._tables import read_orbitals

SIGNATURE = r"Entering Gaussian System|Gaussian, Inc\.|Entering Link 1|termination of Gaussian"
GHOST_TYPE = 1000


def _atoms(source: Source, before: int) -> list[Atom]:
    """A geometry has the standard orientation just after the input one, unless symmetry is off."""
    row = source.need(r"^(Standard|Input|Z-Matrix) orientation:$", "a geometry", before)[0] + 5
    atoms = []
    while not source[row].startswith("--"):
        _, number, kind, *position = source.numbers(row, 6)
        if number >= 0:  # the others are dummies
            atoms.append(
                Atom(
                    int(number),
                    np.divide(position, BOHR_IN_ANGSTROM),
                    is_ghost=kind == GHOST_TYPE or not number,
                )
            )
        row += 1
    return atoms


def _atom_at(source: Source, row: int, atoms: list[Atom], number: str) -> Atom:
    if not 1 <= int(number) <= len(atoms):
        source.fail(row, f"there is no atom {number}")
    return atoms[int(number) - 1]


def _read_ecps(source: Source, atoms: list[Atom], before: int) -> None:
    if not (found := source.last("^Pseudopotential Parameters$", before)):
        return
    atom, momentum, row = atoms[0], 0, found[0] + 4
    while not source[row := row + 1].startswith("=="):
        if centre := source.match(row, r"(\d+) \d+(?: (\d+))?"):
            atom = _atom_at(source, row, atoms, centre[1])
            atom.core = atom.number - int(centre[2]) if centre[2] and not atom.is_ghost else 0
        elif channel := source.match(row, rf"([{LETTERS}]) (and up|- [a-z])"):
            momentum = LETTERS.index(channel[1].lower())
            atom.local_momentum = (
                momentum if channel[2].lower() == "and up" else atom.local_momentum
            )
        elif source[row][0].isdigit() and not atom.is_ghost:
            power, exponent, coefficient = source.numbers(row, 3, " ".join(source[row].split()[:3]))
            atom.terms.append(Term(momentum, int(power) - 2, exponent, coefficient))


def _shells(source: Source, row: int, atoms: list[Atom], before: int) -> list[ForeignShell]:
    """From GFInput, or from GFPrint, whose positions have more digits than the geometry's."""
    kinds = source.need(r"\(([56])D, ?(7|10)F\)", "the kind of d and f functions", before)[1]
    shells: list[ForeignShell] = []
    number = "0"
    while True:
        if printed := source.match(
            row, r"Atom [a-z]+ ?(\d+) Shell \d+ ([a-z]+) (\d+) bf \d+ ?- ?\d+ (.*)"
        ):
            number, letters, count, scale = printed[1], printed[2], printed[3], 1.0
            atom, position = (
                _atom_at(source, row, atoms, number),
                source.numbers(row, 3, printed[4]),
            )
            atom.position = (
                position
                if np.allclose(position, atom.position, rtol=0, atol=2e-6)
                else atom.position
            )
        elif shell := source.match(row, r"([a-z]{1,2}) (\d+) (\d\.\d+)( \S+)?"):
            letters, count, scale = shell[1], shell[2], float(shell[3])
        elif centre := source.match(row, r"(\d+) 0|\*+"):
            number, row = centre[1] or number, row + 1
            continue
        else:
            return shells or source.fail(row, "expected a shell")
        _atom_at(source, row, atoms, number)
        if not (momenta := momenta_of(letters)):
            source.fail(row, f"unknown kind of shell {letters}")
        table = source.table(row + 1, int(count), 1 + len(momenta))
        table[:, 0] *= scale**2
        shells += shells_of(
            int(number) - 1,
            momenta,
            (kinds[1] == "5") if momenta[0] <= 2 else (kinds[2] == "7"),
            table,
        )
        row += 1 + int(count)


def _orbitals(source: Source, row: int, size: int) -> tuple[Orbitals, int]:
    found = read_orbitals(source, row, size, 5, 5) or source.fail(
        row, "only some orbitals are printed; add Pop=Full to the route"
    )
    orbitals = found[0]
    labels = [re.match(r"\((.*)\)--", label) for label in orbitals.symmetries or [""]]
    orbitals.symmetries = [label[1] for label in labels if label] if all(labels) else None
    return found


def read(path: Path, options: Options) -> Wavefunction:
    source = Source(path)
    heading = source.last(r"^(Alpha )?Molecular Orbital Coefficients:?$")
    before = heading[0] if heading else len(source)
    basis_row, _ = source.need(
        "^AO basis set", "a basis set; add GFInput and Pop=Full to the route", before
    )
    atoms = _atoms(source, before)
    _read_ecps(source, atoms, before)
    shells = _shells(source, basis_row + 1, atoms, before)
    up, down = map(
        int, source.need(r"^(\d+) alpha electrons (\d+) beta", "the electrons", before)[1].groups()
    )
    version, energy = (
        source.last(r"^(Gaussian \w+), (Revision [^,]+)"),
        source.last(r"^SCF Done: E\(.*\) = (\S+)", before),
    )
    program = " ".join(version[1].groups()) if version else "Gaussian"
    result = molecule(
        program,
        atoms,
        (up, down),
        source.captured_number(energy),
    )
    if not heading:
        source.need("Normal termination", "orbitals or a normal termination")
        result.notes.append("the log has no orbitals; add Pop=Full to the route")
        return result.changed(import_shells(shells, GAUSSIAN)[0])
    size = sum(shell.size for shell in shells)
    first, row = _orbitals(source, before, size)
    sets = [first]
    if heading[1][1]:
        if not source.match(row, "Beta Molecular Orbital Coefficients:?"):
            source.fail(row, "expected the beta orbitals")
        sets.append(_orbitals(source, row, size)[0])
    add_orbitals(result, [shells], [GAUSSIAN], fill(sets, up, down), options)
    return result.changed({"mo.type": scf_kind(sets, up, down)})
