"""Reads Molden files, whose writers agree on little but the section names."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, Wavefunction
from ..._support import DataError
from ...basis import MOLDEN_DIALECTS
from .._imported_system import make_periodic, molecule
from .._options import Options
from .._orbital_gate import note_hidden_ecp
from .._reading import Reading
from .._source import Source
from .molden_blocks import Sections, find_blocks, have_one_system, unread_notes
from .molden_electrons import Hints, add_electrons, only_numbers_orbitals
from .molden_fitting import Printed, has_known_fit, with_orbitals
from .molden_orbitals import Entry, label_notes, orbital_sets, read_entries
from .molden_slater import add_slater_orbitals, read_functions
from .molden_system import (
    position_rounding,
    possible_readings,
    read_atoms,
    read_cell,
    read_shells,
    stated_bohr,
)
from .molpro_variables import Variables, number_of, read_variables, total_energy
from .own_statement import follow_statement, read_statement

SIGNATURE = r"^[ \t]*\[(Molden[ \t]+Format|Atoms|GTO|STO)\]"
PROGRAMS = {
    r"made by pyscf": "PySCF",
    r"orca_2mkl": "ORCA",
    r"^\[Molpro variables": "Molpro",
    r"^\[N_Atoms": "Molcas",
}
BOHR_IN_UNITS = {"bohr": 1.0, "angstrom": BOHR_IN_ANGSTROM}
FREE_MATRIX_SIDE = 10_000
ELEMENTS_PER_COEFFICIENT = 100


class Step(NamedTuple):
    """One wave function: blocks with the same atoms and basis, and all their orbitals."""

    blocks: list[Sections]
    entries: list[Entry]


def _program(source: Source) -> str:
    for mark, name in PROGRAMS.items():
        if source.find_worded(mark):
            return name
    return "an unnamed writer of Molden files"


def _is_from_cfour(sections: Sections) -> bool:
    """It alone repeats [Molden Format] between the atoms and the basis."""
    if "molden format" not in sections or "gto" not in sections:
        return False
    return sections["atoms"].start < sections["molden format"].start < sections["gto"].start


def _steps(source: Source, blocks: list[Sections]) -> list[Step]:
    """A block of the other spin belongs to the one before it."""
    steps: list[Step] = []
    for block in blocks:
        entries = read_entries(source, block["mo"])
        spins = {entry.is_beta for entry in entries}
        is_other_spin = steps and not any(entry.is_beta in spins for entry in steps[-1].entries)
        if is_other_spin and have_one_system(source, steps[-1].blocks[0], block):
            steps[-1].blocks.append(block)
            steps[-1].entries.extend(entries)
        else:
            steps.append(Step([block], entries))
    return steps


def _with_cells(source: Source, sections: Sections, isolated: Wavefunction) -> list[Wavefunction]:
    """The system in each way that [Cell] may be meant, the likeliest first."""
    if "cell" not in sections:
        return [isolated]
    vectors = read_cell(source, sections["cell"])
    if not abs(np.linalg.det(vectors)) > 1e-6:
        isolated.notes.append("[Cell] has no volume, and is left out")
        return [isolated]
    stated = stated_bohr(source, sections["cell"])
    systems = []
    for bohr in [stated] if stated else [BOHR_IN_ANGSTROM, 1]:
        system = isolated.changed({})
        make_periodic(system, vectors / bohr)
        if not stated:
            unit = "bohr" if bohr == 1 else "angstrom"
            system.notes.append(f"[Cell] names no unit, and is taken to be in {unit}")
        systems.append(system)
    isolated.notes.append("[Cell] is left out: the orbitals are those of an isolated molecule")
    return [*systems, isolated]


def _limit_matrices(step: Step, functions: int) -> None:
    """The overlaps of functions and of orbitals are square, however few coefficients are listed."""
    listed = sum(len(entry.coefficients) for entry in step.entries)
    betas = sum(entry.is_beta for entry in step.entries)
    orbitals = max(betas, len(step.entries) - betas)
    if max(functions, orbitals) ** 2 > FREE_MATRIX_SIDE**2 + ELEMENTS_PER_COEFFICIENT * listed:
        raise DataError(
            f"{functions:,} functions and {orbitals:,} orbitals with only {listed:,} coefficients "
            f"are past the limit: the square of either may be {FREE_MATRIX_SIDE:,}², plus "
            f"{ELEMENTS_PER_COEFFICIENT} for each coefficient"
        )


def _widest(step: Step) -> Entry:
    return max(step.entries, key=lambda entry: entry.last_function)


def _refuse_as_too_wide(source: Source, entry: Entry) -> NoReturn:
    problem = f"this orbital uses function {entry.last_function}, and the basis has fewer"
    source.fail(entry.row, problem)


def _printed(source: Source, step: Step, program: str, bohr: float) -> Printed:
    """The Gaussian basis and the orbitals. `bohr` is its length in the unit of [Atoms]."""
    sections = step.blocks[0]
    widest = _widest(step)
    shells = read_shells(source, sections["gto"], len(sections["atoms"]))
    readings = possible_readings(shells, sections, widest.last_function)
    if not readings:
        _refuse_as_too_wide(source, widest)
    _limit_matrices(step, sum(shell.size for shell in readings[0]))
    # On one atom no sign spoils orthonormality, so a file that names its writer is believed first.
    dialects = sorted(MOLDEN_DIALECTS, key=lambda dialect: dialect.name != program)
    sets = orbital_sets(source, step.entries, widest.last_function)
    return Printed(readings, dialects, sets, position_rounding(source, sections["atoms"]) / bohr)


def _with_basis(
    source: Source, step: Step, result: Wavefunction, bohr: float, options: Options
) -> Wavefunction:
    """And with the orbitals. `bohr` is its length in the unit of [Atoms]."""
    sections = step.blocks[0]
    if sections.get("sto"):
        functions = read_functions(source, sections["sto"], len(sections["atoms"]))
        widest = _widest(step)
        if widest.last_function > len(functions):
            _refuse_as_too_wide(source, widest)
        if "cell" in sections:
            source.fail(sections["cell"].start - 1, "a [Cell] with [STO] is not supported")
        _limit_matrices(step, len(functions))
        sets = orbital_sets(source, step.entries, len(functions))
        add_slater_orbitals(result, functions, sets, bohr, options)
        return result

    (program,) = result["metadata.code"]
    printed = _printed(source, step, program, bohr)
    return with_orbitals(_with_cells(source, sections, result), printed, options)


def _bohr_of_atoms(source: Source, step: Step, options: Options, notes: list[str]) -> float:
    """Where [Atoms] names no unit, the orbitals are orthonormal in only one."""
    sections = step.blocks[0]
    heading = sections["atoms"].start - 1
    stated = stated_bohr(source, sections["atoms"])
    asked = BOHR_IN_UNITS[options.unit] if options.unit else None
    if stated and asked and stated != asked:
        source.fail(heading, f"[Atoms] names another unit than --unit {options.unit}")
    if known := stated or asked:
        return known
    systems = {
        unit: molecule("", read_atoms(source, sections, bohr), None)
        for unit, bohr in BOHR_IN_UNITS.items()
    }
    if not np.any(systems["bohr"]["nucleus.coord"]):
        return 1
    fitting = []
    if sections.get("gto"):
        printed = _printed(source, step, "", 1)
        fitting = [unit for unit, system in systems.items() if has_known_fit(system, printed)]
    if len(fitting) != 1:
        source.fail(heading, "[Atoms] names no unit, nor do the orbitals tell it; --unit gives it")
    notes.append(f"[Atoms] names no unit; the orbitals are orthonormal only in {fitting[0]}")
    return BOHR_IN_UNITS[fitting[0]]


def _only_repeats_occupations(result: Wavefunction) -> bool:
    """For natural orbitals, writers put the occupation in Ene: negated, or that of one spin."""
    occupations = result.get("mo.occupation", 0)
    return bool(np.ptp(occupations) > 0) and any(
        np.allclose(result["mo.energy"], factor * occupations, rtol=0, atol=1e-4)
        for factor in (1, -1, 0.5, -0.5)
    )


def _leave_out_false_energies(result: Wavefunction) -> None:
    if "mo.energy" in result and only_numbers_orbitals(result):
        del result.fields["mo.energy"]
        result.notes.append("Ene only numbers the orbitals, and is left out")
    elif "mo.energy" in result and _only_repeats_occupations(result):
        del result.fields["mo.energy"]
        result.notes.append("Ene only repeats the occupations, and is left out")


def _add_state(
    source: Source, step: Step, result: Wavefunction, variables: Variables, options: Options
) -> int | None:
    """Adds the electron counts and a stated method. Returns the electrons that the file states."""
    sections = step.blocks[0]
    statement = read_statement(source, sections, result.notes)
    if statement and follow_statement(result, statement, options):
        return statement.electrons
    stated = number_of(variables, "_NELEC")
    electrons = None if stated is None else round(stated)
    hints = Hints(electrons, number_of(variables, "_LASTSPIN"), _is_from_cfour(sections))
    add_electrons(result, hints, options)
    return electrons


def _read_step(source: Source, step: Step, options: Options) -> Reading:
    sections = step.blocks[0]
    notes = label_notes(step.entries)
    bohr = _bohr_of_atoms(source, step, options, notes)
    atoms = read_atoms(source, sections, bohr)
    variables = [read_variables(source, block) for block in step.blocks]
    energy = total_energy(variables, atoms, notes)
    system = molecule(_program(source), atoms, None, energy)
    result = _with_basis(source, step, system, bohr, options)
    if all(entry.is_beta for entry in step.entries):
        result.fields["mo.spin"] = np.ones(len(step.entries), int)

    electrons = _add_state(source, step, result, variables[0], options)
    is_counted = "electron.up_num" in result or "electron.num" in result
    if not is_counted and energy is not None:
        del result.fields["state.energy"]
        notes.append("_ENERGY is left out: it may not be that of these orbitals")
    _leave_out_false_energies(result)
    if result["basis.type"] == "Gaussian":
        note_hidden_ecp(result)
    result.notes += notes
    return Reading(result, nuclear_repulsion=number_of(variables[0], "_ENUC"), electrons=electrons)


def _read_as_one(source: Source, steps: list[Step], options: Options) -> Reading | None:
    """If later [MO] sections continue the first, their orbitals are orthogonal to its own."""
    blocks = [block for step in steps for block in step.blocks]
    entries = [entry for step in steps for entry in step.entries]
    alpha_count = sum(1 for entry in entries if not entry.is_beta)
    if alpha_count > max(entry.last_function for entry in entries):
        return None
    if not all(have_one_system(source, blocks[0], block) for block in blocks[1:]):
        return None
    try:
        return _read_step(source, Step(blocks, entries), replace(options, unchecked=False))
    except DataError:
        return None


def _read_chosen(source: Source, steps: list[Step], options: Options, notes: list[str]) -> Reading:
    may_be_one = options.step is None and len(steps) > 1
    if may_be_one and (reading := _read_as_one(source, steps, options)):
        notes.append(f"the {len(steps)} [MO] sections are read as one set of orbitals")
        return reading
    number = -1 if options.step is None else options.step
    if not -len(steps) <= number < len(steps):
        raise DataError(f"there is no step {number}; the file has {len(steps)}, counted from 0")
    index = number % len(steps)
    if len(steps) > 1:
        notes.append(
            f"the file has {len(steps)} sets of orbitals, and step {index} is read; --step chooses"
        )
    return _read_step(source, steps[index], options)


def read(path: Path, options: Options) -> Reading:
    source = Source(path)
    notes = unread_notes(source)
    steps = _steps(source, find_blocks(source, notes))
    # Absurd numbers overflow, and then fail the test of orthonormality.
    with np.errstate(all="ignore"):
        reading = _read_chosen(source, steps, options, notes)
    reading.wavefunction.notes += notes
    return reading
