"""The geometry at which a step of a GAMESS job was computed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, nuclear_repulsion
from ..._support import Array
from .._imported_system import Atom
from .._source import Source
from .gamess_steps import DIFFERENCE_RUNS, FINAL_ENERGY, INPUT_GEOMETRY, SEARCH_RUNS, Step
from .printed_method import has_surroundings
from .printed_system import read_atoms

# Runs that compute a step where they last printed the atoms. Scans and paths move them unsaid.
PLAIN_RUNS = ("ENERGY", *DIFFERENCE_RUNS, *SEARCH_RUNS)
POSITION = r"^(?:\d+ )?[A-Z]\S{0,10}(?: \d+\.\d*)?((?: ?-?\d{0,4}\.\d{5,12}){3})$"
# Relative errors of the nuclear repulsion: from ten decimals, and from the five of a scan.
EXACT = 1e-6
ROUNDED = 1e-5


class Geometry(NamedTuple):
    atoms: list[Atom]
    repulsion: float | None  # as the log states it for these very positions
    note: str | None = None


def _step_repulsion(text: Source) -> float | None:
    """That of the calculation itself: a summary may give that of a predicted geometry."""
    energy = text.last(f"^{FINAL_ENERGY}")
    found = text.last(r"^NUCLEAR ENERGY ?= ?(\S+)$", energy.row) if energy else None
    if not found:
        found = next(iter(text.find(r"^(?:-+ )?NUCLEAR REPULSION ENERGY = ?(\S+)$")), None)
    if not found:
        return None
    # Firefly counts the dispersion with the nuclei.
    dispersion = text.last(r"^-- DFT-D DISPERSION CORRECTION -- = ?(\S+)", found.row)
    return text.number(found.row, found.match[1]) - (text.captured_number(dispersion) or 0)


def _input_repulsion(job: Source, atoms: list[Atom]) -> float | None:
    if any(atom.core for atom in atoms):
        return job.captured_number(job.last(r"^THE ADJUSTED NUCLEAR REPULSION ENERGY ?= ?(\S+)"))
    return job.captured_number(job.last(r"^THE NUCLEAR REPULSION ENERGY IS ?(\S+)"))


def _listed_positions(text: Source, count: int) -> Iterator[Array]:
    """Every list of `count` positions, with the axes (atom, xyz), taken as bohr and as angstrom."""
    lists: list[list[list[float]]] = []
    previous = -2
    for row, match in text.find(POSITION):
        if row != previous + 1:
            lists.append([])
        lists[-1].append(text.numbers(row, 3, match[1]))
        previous = row
    for positions in lists:
        if len(positions) == count:
            yield np.array(positions)
            yield np.array(positions) / BOHR_IN_ANGSTROM


def _geometry_with(repulsion: float, atoms: list[Atom], text: Source) -> Geometry:
    """Scans and paths list the atoms after the calculation, each in words of its own."""
    charges = np.array([atom.charge for atom in atoms], float)
    ahead = np.array([atom.position for atom in atoms])
    if math.isclose(nuclear_repulsion(charges, ahead), repulsion, rel_tol=EXACT):
        return Geometry(atoms, repulsion)
    for positions in _listed_positions(text, len(atoms)):
        if len(np.unique(positions, axis=0)) < len(atoms):  # a table of something else
            continue
        if math.isclose(nuclear_repulsion(charges, positions), repulsion, rel_tol=ROUNDED):
            moved = [replace(atom, position=position) for atom, position in zip(atoms, positions)]
            note = "the geometry is the one listed after the calculation, which may be rounded"
            return Geometry(moved, None, note)
    text.fail(0, "no printed geometry has the nuclear repulsion of this step; --step chooses")


def read_geometry(step: Step, text: Source) -> Geometry:
    atoms = read_atoms(step.job, step.geometry)
    repulsion = None if has_surroundings(step.job) else _step_repulsion(text)
    if step.geometry is None:
        if repulsion is None:
            text.fail(0, "the geometry of this step is not printed; --step chooses")
        return _geometry_with(repulsion, atoms, text)
    if step.method.run not in PLAIN_RUNS and repulsion is not None:
        return _geometry_with(repulsion, atoms, text)
    if step.job.match(step.geometry, INPUT_GEOMETRY):
        repulsion = _input_repulsion(step.job, atoms) or repulsion
    return Geometry(atoms, repulsion)
