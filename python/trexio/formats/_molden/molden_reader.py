"""Reads Molden files, whose writers agree on little but the section names."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._model import Wavefunction
from ..._support import Array
from ...basis import MOLDEN_DIALECTS
from .._imported_orbitals import Orbitals
from .._imported_system import molecule, split_electrons
from .._options import Options
from .._orbital_gate import add_orbitals
from .._source import Source
from .molden_orbitals import orbital_sets, read_entries
from .molden_system import find_sections, possible_readings, read_atoms, read_shells

SIGNATURE = r"^\s*\[(Molden\s+Format|Atoms|GTO)\]"
PROGRAMS = {
    r"made by pyscf": "PySCF",
    r"orca_2mkl": "ORCA",
    r"^\[Molpro variables": "Molpro",
    r"^\[N_Atoms": "Molcas",
}


def _has_electrons(sets: list[Orbitals]) -> bool:
    if any(orbitals.occupations is None for orbitals in sets):
        return False
    return bool(sum(orbitals.occupations.sum() for orbitals in sets) != 0)


def _counts_one_spin(occupations: Array, expected: int) -> bool:
    """Whether none is above 1, and twice their sum is nearer to the electrons expected."""
    total = occupations.sum()
    return bool(occupations.max() < 1.001 and abs(2 * total - expected) < abs(total - expected))


def _multiplicity(occupations: Array) -> int | None:
    """1 + the number of singly occupied orbitals. Fractional occupations do not tell it."""
    whole = np.rint(occupations)
    if not np.allclose(occupations, whole, atol=1e-3):
        return None
    return 1 + int(np.count_nonzero(whole == 1))


def _electrons(
    sets: list[Orbitals], protons: int, options: Options, notes: list[str]
) -> tuple[int, int] | None:
    """Up and down, from the occupations, which are doubled if they count one spin."""
    expected = protons - (options.charge or 0)
    if not _has_electrons(sets):
        if options.charge is not None:
            return split_electrons(expected, options.multiplicity)
        notes.append(
            "the source occupies no orbital, so there are no electron counts; --charge gives them"
        )
        return None
    if len(sets) == 2:
        return round(sets[0].occupations.sum()), round(sets[1].occupations.sum())

    (orbitals,) = sets
    if _counts_one_spin(orbitals.occupations, expected):
        notes.append("the occupations count one spin, and were doubled")
        orbitals.occupations = 2 * orbitals.occupations
    multiplicity = options.multiplicity
    if multiplicity is None:
        multiplicity = _multiplicity(orbitals.occupations)
    if multiplicity is None:
        notes.append(
            "the source does not give the spin, so the lowest is assumed; --multiplicity sets it"
        )
    return split_electrons(round(orbitals.occupations.sum()), multiplicity)


def _program(source: Source) -> str:
    for mark, name in PROGRAMS.items():
        if source.last(mark):
            return name
    return "an unnamed writer of Molden files"


def read(path: Path, options: Options) -> Wavefunction:
    source = Source(path)
    sections = find_sections(source)
    atoms = read_atoms(source, sections)
    entries = read_entries(source, sections["mo"])
    widest = max(entries, key=lambda entry: entry.last_function)
    size = widest.last_function
    shells = read_shells(source, sections["gto"], len(atoms))
    readings = possible_readings(shells, sections, size)
    if not readings:
        source.fail(widest.row, f"this orbital uses function {size}, and the basis has fewer")
    sets = orbital_sets(source, entries, size)

    notes: list[str] = []
    electrons = _electrons(sets, sum(atom.charge for atom in atoms), options, notes)
    program = _program(source)
    energy = source.captured_number(source.last(r"^_ENERGY(?:\(1(?::1)?\))?= ?(\S+)$"))
    result = molecule(program, atoms, electrons, energy)
    # On one atom no sign spoils orthonormality, so a file that names its writer is believed first.
    named = [dialect for dialect in MOLDEN_DIALECTS if dialect.name == program]
    others = [dialect for dialect in MOLDEN_DIALECTS if dialect.name != program]
    add_orbitals(result, readings, named + others, sets, options)
    result.notes += notes
    return result
