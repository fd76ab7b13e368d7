"""Reads GAMESS logs: chooses a step and its orbitals, and puts the parts together."""

from __future__ import annotations

from pathlib import Path

from ..._model import Wavefunction
from ..._support import Array, DataError, NotApplicable
from ...basis import GAMESS
from .._imported_orbitals import Orbitals, fill, scf_kind
from .._imported_system import molecule
from .._options import Options
from .._orbital_gate import add_orbitals
from .._printed_matrices import overlap_over_our_aos, read_triangle
from .._reading import Reading
from .._source import Source
from .gamess_states import add_expansion
from .gamess_steps import FINAL_ENERGY, SEARCH_RUNS, Step, read_steps
from .printed_gvb import read_gvb_occupations
from .printed_method import has_further_terms, method_notes, read_functional, read_program
from .printed_orbitals import (
    available_sets,
    own_set,
    read_other_set,
    read_scf_sets,
    unknown_tables,
    wanted_set,
)
from .printed_system import read_counts, read_electrons, read_shells
from .step_geometry import read_geometry

SIGNATURE = r"GAMESS\s+VERSION|EXECUTION\s+OF\s+(?:GAMESS|FIREFLY)|\* Firefly version \d"

UNCONVERGED = r"^(?:SCF IS UNCONVERGED|SCF (?:HAS|DID) NOT CONVERGE|EXCESSIVE NUMBER OF ITERATIONS)"
# In electrons. A table of natural orbitals may leave out those that are almost empty.
MOST_UNLISTED = 0.5


def _obstacle(step: Step, asked: str | None) -> str | None:
    """Why a step cannot be imported, as far as its headings tell."""
    if step.method.refusal:
        return step.method.refusal
    text = step.text()
    available = available_sets(text, step.method.scf)
    name = wanted_set(available, step.method.scf, asked)
    if name in available:
        return None
    problem = f"the log has no '{name}' orbitals, but {', '.join(available) or 'none'}"
    if name == "guess":
        problem += "; PRTMO=.TRUE. in $GUESS prints those of a CI"
    if unknown := unknown_tables(text):
        problem += f"; the table '{unknown[0]}' is not understood"
    return problem


def _choose_step(source: Source, steps: list[Step], options: Options) -> int:
    """By default the last one that has the orbitals."""
    if options.step is not None and not -len(steps) <= options.step < len(steps):
        raise DataError(f"the log has the steps 0 to {len(steps) - 1}, not {options.step}")
    obstacles = [_obstacle(step, options.orbital_set) for step in steps]
    whole = [number for number, obstacle in enumerate(obstacles) if obstacle is None]
    if options.step is not None:
        number = options.step % len(steps)
        if obstacles[number] is None:
            return number
        others = ", ".join(map(str, whole[-10:])) or "none"
        raise DataError(f"in step {number}, {obstacles[number]} (steps with orbitals: {others})")
    if whole:
        return whole[-1]
    is_cut = not steps[-1].job.last("TERMINATED NORMALLY")
    if is_cut and steps[-1].method.scf and options.orbital_set is None:
        source.fail(len(source), "the file ends without orbitals, and the run did not finish")
    if is_cut and not steps[-1].method.scf:
        source.fail(len(source), str(obstacles[-1]))
    raise DataError(str(obstacles[-1]))


def _step_notes(steps: list[Step], number: int, text: Source, options: Options) -> list[str]:
    step = steps[number]
    notes = []
    if len(steps) > 1 and options.step is None:
        notes.append(f"took step {number} of the steps 0 to {len(steps) - 1}; --step chooses")
        if number < len(steps) - 1:
            notes.append(f"in the last step, {_obstacle(steps[-1], options.orbital_set)}")
    is_located = text.last("(?:EQUILIBRIUM GEOMETRY|SADDLE POINT) LOCATED")
    if step.method.run in SEARCH_RUNS and not is_located:
        notes.append("the geometry search had not converged at this step")
    if not step.job.last("TERMINATED NORMALLY"):
        notes.append("the run did not finish normally")
    notes += [f"the table '{heading}' is not understood" for heading in unknown_tables(text)]
    return notes + method_notes(step.job)


def _energy(text: Source, name: str, row: int, scf_type: str, notes: list[str]) -> float | None:
    """That of the set of orbitals with this name and heading."""
    found = text.last(f"^{FINAL_ENERGY}")
    if not found:
        if scf_type != "NONE":
            notes.append("no final energy was found in this step")
        return None
    energy = text.captured_number(found)
    if energy == 0 or text.last(UNCONVERGED, found.row):
        notes.append("the SCF did not converge, so there is no energy")
        return None
    is_correlated = name == "natural" and not text.match(row, "(?:MCSCF|-MCHF-|UHF) .*")
    if is_correlated or name == "guess":
        notes.append(f"the SCF energy is left out, since it is not that of the '{name}' orbitals")
        return None
    return energy


def _occupied(
    sets: list[Orbitals], name: str, step: Step, electrons: tuple[int, int], notes: list[str]
) -> list[Orbitals]:
    """With the occupations that the method gives, unless they do not hold the electrons."""
    if name == "scf" and step.method.scf != "GVB":
        return fill(sets, *electrons)
    orbitals = sets[0]
    count = sum(electrons)
    if name == "scf":
        try:
            orbitals.occupations = read_gvb_occupations(
                step.job, step.text(), orbitals.count, count
            )
        except NotApplicable as reason:
            notes.append(f"the occupations are left out: {reason}")
    elif name == "natural":
        listed = 0 if orbitals.occupations is None else sum(orbitals.occupations)
        if abs(listed - count) > MOST_UNLISTED:
            orbitals.occupations = None
            notes.append(f"the occupations are left out: they do not add up to {count} electrons")
    return sets


def _orbital_type(name: str, step: Step, sets: list[Orbitals], electrons: tuple[int, int]) -> str:
    if name == "mcscf":
        return "MCSCF"
    if name != "scf":
        return name.capitalize()
    if step.method.scf == "GVB":
        return "GVB"
    kind = scf_kind(sets, *electrons)
    if functional := read_functional(step.job):
        return f"{kind.removesuffix('HF')}KS {functional}"
    return kind


def _printed_overlap(text: Source, matrix: Array, notes: list[str]) -> Array | None:
    """NPRINT=3 prints it among the one-electron integrals. Later ones may be of other functions."""
    ends = text.find(r"^\.+ END OF ONE-ELECTRON INTEGRALS")
    heading = text.last("^OVERLAP MATRIX$", ends[0].row) if len(ends) == 1 else None
    if not heading:
        return None
    overlap = read_triangle(text, heading.row + 1, len(matrix), r"-?\d?\.\d{6}")
    if overlap is None:
        notes.append("the printed overlap was not understood, and is not compared")
        return None
    return overlap_over_our_aos(overlap, matrix)


def _reading(
    result: Wavefunction, job: Source, repulsion: float | None, overlap: Array | None
) -> Reading:
    electrons, charge, multiplicity = read_counts(job)
    if "determinant.list" in result:  # a CI has a spin of its own, which need not be MULT
        multiplicity = None
    is_plain_scf = "determinant.list" not in result and not has_further_terms(job)
    return Reading(
        result, repulsion, electrons, charge, multiplicity, overlap, is_plain_scf=is_plain_scf
    )


def read(path: Path, options: Options) -> Reading:
    source = Source(path)
    steps = read_steps(source)
    number = _choose_step(source, steps, options)
    step = steps[number]
    job, text, scf_type = step.job, step.text(), step.method.scf
    available = available_sets(text, scf_type)
    name = wanted_set(available, scf_type, options.orbital_set)
    row = available[name][-1]
    notes = _step_notes(steps, number, text, options)

    geometry = read_geometry(step, text)
    if geometry.note:
        notes.append(geometry.note)
    electrons = read_electrons(job)
    shells = read_shells(job, len(geometry.atoms))
    size = sum(shell.size for shell in shells)
    if name == "scf":
        sets = read_scf_sets(text, available[name], size, is_unrestricted=scf_type == "UHF")
    else:
        sets = [read_other_set(text, name, row, size)]
    sets = _occupied(sets, name, step, electrons, notes)

    energy = _energy(text, name, row, scf_type, notes)
    result = molecule(read_program(job), geometry.atoms, electrons, energy)
    result.notes += notes
    matrix = add_orbitals(result, [shells], [GAMESS], sets, options)
    result.fields["mo.type"] = _orbital_type(name, step, sets, electrons)
    note = f"took the '{name}' orbitals"
    if len(available) > 1:
        note += f" of {', '.join(available)}; --orbital-set chooses"
    result.notes.append(note)

    add_expansion(result, step, matrix, is_own_orbitals=name == own_set(scf_type))
    overlap = _printed_overlap(text, matrix, result.notes)
    return _reading(result, job, geometry.repulsion, overlap)
