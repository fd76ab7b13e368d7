"""Gaussian logs, as far as the route had the basis and the orbitals printed."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._model import BOHR_IN_ANGSTROM, Wavefunction
from .._support import Array
from ..basis import GAUSSIAN, LETTERS, ForeignShell, import_shells
from ._gaussian_methods import FURTHER_TERMS, mean_field_type, multiconfigurational, unsupported
from ._gaussian_printed_matrices import printed_density, printed_overlap
from ._gaussian_steps import Step, Steps
from ._imported_orbitals import Orbitals, fill
from ._imported_shells import momenta_of, shells_of
from ._imported_system import Atom, Term, molecule
from ._options import Options
from ._orbital_gate import add_orbitals
from ._reading import Reading
from ._source import Found, Source
from ._tables import read_orbitals

SIGNATURE = r"Entering Gaussian System|Gaussian, Inc\.|Entering Link 1|termination of Gaussian"
GHOST_TYPE = 1000
TRANSLATION_VECTOR = -2
COUNT_TOLERANCE = 0.01  # of a sum of printed occupations

# The atom, its atomic number, its valence electrons, and in Gaussian 03 its position.
ECP_CENTRE = r"(\d{1,9}) \d+(?: (\d{1,3}))?(?:(?: ?-?\d+\.\d{6}){3})?"
# The atom, the letters, the number of primitives, and the position.
GFPRINT_SHELL = r"Atom [a-z]+ ?(\d+) Shell \d+ ([a-z]+) (\d+) bf \d+ ?- ?\d+ (.*)"
# The letters, the number of primitives, and the scale. The atom is in a row before its shells.
GFINPUT_SHELL = r"([a-z]{1,2}) (\d+) (\d\.\d+)( \S+)?"


def _need(source: Source, step: Step, name: str, what: str) -> Found:
    if name not in step.marks:
        source.fail(step.marks["electrons"].row, f"this step is without {what}")
    return step.marks[name]


def _atoms(source: Source, heading: Found) -> list[Atom]:
    """A geometry has the standard orientation just after the input one, unless symmetry is off."""
    atoms = []
    for row in source.rows_until(heading.row + 5, "--"):
        _, number, kind, *position = source.numbers(row, 6)
        if number == TRANSLATION_VECTOR:
            source.fail(row, "periodic calculations are not supported")
        if number < 0:  # a dummy
            continue
        is_ghost = kind == GHOST_TYPE or number == 0
        atoms.append(Atom(int(number), np.divide(position, BOHR_IN_ANGSTROM), is_ghost=is_ghost))
    if not atoms:
        source.fail(heading.row, "the geometry has no atoms")
    return atoms


def _atom_at(source: Source, row: int, atoms: list[Atom], number: str) -> Atom:
    if not 1 <= int(number) <= len(atoms):
        source.fail(row, f"there is no atom {number}")
    return atoms[int(number) - 1]


def _read_ecps(source: Source, atoms: list[Atom], heading: Found) -> None:
    """A row names an atom with its valence electrons, or a channel, or is a term."""
    atom = atoms[0]
    momentum = 0
    for row in source.rows_until(heading.row + 5, "=="):
        if centre := source.match(row, ECP_CENTRE):
            atom = _atom_at(source, row, atoms, centre[1])
            valence = centre[2]
            atom.core = atom.number - int(valence) if valence and not atom.is_ghost else 0
        elif channel := source.match(row, rf"([{LETTERS}]) (and up|- [a-z])"):
            momentum = LETTERS.index(channel[1].lower())
            if channel[2].lower() == "and up":
                atom.local_momentum = momentum
        elif source.match(row, r"(\d+ ){3,}\d+"):  # the list of centres goes on
            continue
        elif source[row][0].isdigit() and not atom.is_ghost:
            first_three = " ".join(source[row].split()[:3])
            power, exponent, coefficient = source.numbers(row, 3, first_three)
            atom.terms.append(Term(momentum, int(power) - 2, exponent, coefficient))
        elif not atom.is_ghost and not source.match(row, "No pseudopotential.*|Centers:.*"):
            source.fail(row, f"the table of ECPs has the unknown row '{source[row][:60]}'")


def _refine_position(atom: Atom, position: list[float]) -> None:
    """GFPrint gives more digits than the geometry has."""
    if np.allclose(position, atom.position, rtol=0, atol=2e-6):
        atom.position = position


def _shells(
    source: Source, row: int, atoms: list[Atom], kinds: re.Match[str]
) -> list[ForeignShell]:
    """From GFInput or GFPrint. A shell's scale multiplies its exponents by scale²."""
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


def _program(source: Source, step: Step) -> str:
    version = source.last(r"^(Gaussian \w+), (Revision [^,\n]+)", step.marks["electrons"].row)
    return " ".join(version.match.groups()) if version else "Gaussian"


def _energy(source: Source, step: Step) -> float | None:
    if step.method == "CASSCF":
        has_converged = "mcscf" in step.marks
        return source.captured_number(step.marks.get("iteration")) if has_converged else None
    scf = step.marks.get("scf")
    return source.number(scf.row, scf.match[2]) if scf and "unconverged" not in step.marks else None


def _step_notes(step: Step) -> list[str]:
    notes = []
    if step.job.has_fragments:
        notes.append("took the whole system of a counterpoise job, with its uncorrected energy")
    if "unconverged" in step.marks and "mcscf" not in step.marks:
        notes.append("the SCF did not converge, so there is no energy")
    if "stopped" in step.marks:
        notes.append("the optimization did not converge; this is the last geometry computed")
    if "spin_natural" in step.marks:
        notes.append("the natural orbitals of single spins are left out")
    if not step.job.has_ended_normally:
        notes.append("the job did not end normally")
    if step.job.has_further_terms:
        notes.append(FURTHER_TERMS)
    if step.job.has_unprinted_geometries:
        notes.append("the job's SCFs at geometries that it does not print are left out")
    if "correlated" in step.marks:
        notes.append("the correlated or excited-state energies after the SCF are left out")
    return notes


def _natural_orbitals(
    source: Source, step: Step, size: int, electrons: int, result: Wavefunction
) -> Orbitals:
    """Their "eigenvalues" are occupations."""
    printed, _ = _orbitals(source, step.marks["natural"].row, size)
    occupations = printed.energies
    if occupations is None or abs(sum(occupations) - electrons) > COUNT_TOLERANCE:
        occupations = None
        result.notes.append("the occupations do not add up to the electrons, and are left out")
    if step.method != "CASSCF" and result.fields.pop("state.energy", None) is not None:
        result.notes.append("the SCF energy is left out: it is not that of the natural orbitals")
    return replace(printed, energies=None, occupations=occupations)


def _add_orbitals(
    source: Source, step: Step, shells: list[ForeignShell], result: Wavefunction, options: Options
) -> Array:
    """Returns the matrix T with the log's functions = T @ our AOs."""
    size = sum(shell.size for shell in shells)
    up, down = map(int, step.marks["electrons"].match.groups())
    kind = multiconfigurational(step.method)
    prefers_natural = kind or options.orbital_set == "natural" or "orbitals" not in step.marks
    if "natural" in step.marks and prefers_natural:
        sets = [_natural_orbitals(source, step, size, up + down, result)]
        kind = kind or "Natural"
    elif kind:
        printed = _orbital_sets(source, step.marks["orbitals"], size)
        sets = [replace(orbitals, energies=None) for orbitals in printed]
        result.notes.append(f"the log's {kind} orbitals have no occupations; add Pop=NO")
    else:
        sets = fill(_orbital_sets(source, step.marks["orbitals"], size), up, down)
        if any(orbitals.energies is None for orbitals in sets):
            result.notes.append("the orbital energies are left out: not all are printed as numbers")
        if "natural" in step.marks:
            result.notes.append("took the SCF orbitals; the log also has the set 'natural'")
        if "scf" in step.marks:
            kind = mean_field_type(step.method, sets, up, down)
        else:
            kind = "Guess"
            result.notes.append("no SCF comes before the orbitals, so they are taken as a guess")
    matrix = add_orbitals(result, [shells], [GAUSSIAN], sets, options)
    result.fields["mo.type"] = kind
    taken = "natural" if "natural" in step.marks and prefers_natural else "scf"
    if options.orbital_set not in (None, taken):
        result.notes.append(f"took the set '{taken}', since '{options.orbital_set}' cannot be had")
    return matrix


def read(path: Path, options: Options) -> Reading:
    """Geometry, basis, electrons, orbitals and energy, all of one step."""
    source = Source(path)
    log = Steps(source)
    index = log.chosen(options.step)
    step = log.steps[index]
    if reason := step.job.refusal() or unsupported(step.method):
        source.fail(step.marks["electrons"].row, reason)

    basis = _need(source, step, "basis", "a basis set; add GFInput and Pop=Full to the route")
    atoms = _atoms(source, _need(source, step, "geometry", "a geometry"))
    if "ecp" in step.marks:
        _read_ecps(source, atoms, step.marks["ecp"])
    kinds = _need(source, step, "kinds", "the kind of d and f functions")
    shells = _shells(source, basis.row + 1, atoms, kinds.match)
    up, down = map(int, step.marks["electrons"].match.groups())
    result = molecule(_program(source, step), atoms, (up, down), _energy(source, step))

    overlap = density = None
    if step.has_orbitals:
        matrix = _add_orbitals(source, step, shells, result, options)
        overlap = printed_overlap(source, step, matrix, result)
        density = printed_density(source, step, matrix, result)
    elif step.job.has_ended_normally or options.step is not None:
        result.notes.append("the step has no orbitals; add Pop=Full to the route")
        basis_fields, _ = import_shells(shells, GAUSSIAN)
        result.fields |= basis_fields
    else:
        job = "the counterpoise job" if step.job.has_fragments else "the file"
        source.fail(len(source), f"{job} ends without orbitals or a normal termination")
    if "state.energy" not in result.fields and "scf" not in step.marks:
        result.notes.append("no converged energy was understood in this step")
    result.notes.extend(_step_notes(step))
    if len(log.steps) > 1 and options.step is None:
        last = len(log.steps) - 1
        result.notes.append(f"took step {index} of the steps 0 to {last}; --step chooses")

    stated = step.marks.get("charge")
    return Reading(
        result,
        nuclear_repulsion=source.captured_number(step.marks.get("repulsion")),
        electrons=up + down,
        charge=int(stated.match[1]) if stated else None,
        multiplicity=int(stated.match[2]) if stated else None,
        overlap=overlap,
        density=density,
        is_plain_scf=not step.job.has_further_terms,
    )
