"""The atoms, ECPs, electrons and basis in a GAMESS log."""

from __future__ import annotations

import re

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, element_of_label
from ...basis import ForeignShell
from .._assemble import Atom, Term, momenta_of, shells_of
from .._source import Source

ATOM = r"(.*?) ?(-?\d+\.\d)((?: ?-?\d*\.\d{5,}){3})"


def _geometry(source: Source, row: int, unit: float) -> list[Atom]:
    atoms = []
    while match := source.match(row, ATOM):
        charge = round(float(match[2]))
        position = np.multiply(source.numbers(row, 3, match[3]), unit)
        atoms.append(
            Atom(abs(charge) or element_of_label(match[1]), position, is_ghost=charge <= 0)
        )
        row += 1
    return atoms or source.fail(row, "expected an atom")


def _read_ecps(source: Source, atoms: list[Atom]) -> None:
    for row, match in source.find(
        r'^PARAMETERS FOR ".*" ON ATOM ?(\d+) (?:WITH ZCORE ?(\d+) AND LMAX ?(\d+)|ARE THE SAME AS ATOM ?(\d+))'
    ):
        if not all(1 <= int(number) <= len(atoms) for number in (match[1], match[4] or 1)):
            source.fail(row, "there is no such atom")
        atom = atoms[int(match[1]) - 1]
        if match[4]:
            model = atoms[int(match[4]) - 1]
            atom.core, atom.local_momentum, atom.terms = (
                model.core,
                model.local_momentum,
                model.terms,
            )
            continue
        atom.core, atom.local_momentum, atom.terms = int(match[2]), int(match[3]), []
        row += 1
        while channel := source.match(row, r"FOR L= ?(\d+) COEFF.*"):
            while source[row := row + 1][0].isdigit():
                _, coefficient, power, exponent = source.numbers(row, 4)
                atom.terms.append(Term(int(channel[1]), int(power) - 2, exponent, coefficient))


def read_atoms(source: Source, before: int) -> list[Atom]:
    """In the last geometry before a row."""
    atoms = _geometry(
        source, source.need(r"^ATOM ATOMIC COORDINATES \(BOHR\)$", "a geometry")[0] + 2, 1
    )
    if moved := source.last(r"^COORDINATES OF ALL ATOMS ARE \(ANGS\)$", before):
        for atom, later in zip(atoms, _geometry(source, moved[0] + 3, 1 / BOHR_IN_ANGSTROM)):
            atom.position = later.position
    _read_ecps(source, atoms)
    return atoms


def read_electrons(source: Source) -> tuple[int, int]:
    """With ECPs the counts are printed again, without the cores."""
    up, down = (
        int(
            source.need(
                rf"^NUMBER OF OCCUPIED ORBITALS \({spin} ?\)(?: KEPT IS)? ?= ?(\d+)",
                "the electrons",
            )[1][1]
        )
        for spin in ("ALPHA", "BETA")
    )
    return up, down


def _blocks(source: Source, row: int) -> list[dict[int, tuple[list[int], list[list[float]]]]]:
    """For each atom that is listed, its shells by their numbers."""
    blocks: list[dict[int, tuple[list[int], list[list[float]]]]] = []
    while not source[row := row + 1].upper().startswith("TOTAL NUMBER OF"):
        if not (primitive := source.match(row, r"(\d+) ([SPDFGHIL]) \d+ (\S+) (.*)")) or not blocks:
            blocks.append({})
            continue
        momenta = momenta_of(primitive[2])
        coefficients = (
            " ".join(re.findall(r"\((.*?)\)", primitive[4])) or primitive[4]
        )  # old versions print both forms
        values = source.numbers(row, 1 + len(momenta), f"{primitive[3]} {coefficients}")
        blocks[-1].setdefault(int(primitive[1]), (momenta, []))[1].append(values)
    return blocks


def read_shells(source: Source, atom_count: int) -> list[ForeignShell]:
    """Of atoms that symmetry makes equal only the last is listed. The shell numbers that are
    skipped tell how many come before it."""
    row = source.need(r"^SHELL TYPE PRIM", "a basis set")[0]
    shells: list[ForeignShell] = []
    atom = seen = 0
    for block in _blocks(source, row):
        copies, rest = divmod(max(block) - seen, len(block)) if block else (1, 0)
        if rest:
            source.fail(row, f"the numbers of the shells before {max(block)} do not add up")
        for owner in range(atom, atom := atom + copies):
            shells += [
                shell
                for momenta, table in block.values()
                for shell in shells_of(owner, momenta, False, np.array(table))
            ]
        seen = max(block, default=seen)
    if atom != atom_count:
        source.fail(row, f"the basis set is for {atom} atoms, but there are {atom_count}")
    return shells
