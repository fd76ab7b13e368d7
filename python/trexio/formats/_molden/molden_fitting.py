"""Finds the sense in which the orbitals of a Molden file are orthonormal."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._model import Wavefunction
from ..._support import DataError
from ...basis import (
    MOLDEN,
    TOLERANCE,
    Convention,
    ForeignShell,
    import_shells,
)
from .._imported_orbitals import Orbitals
from .._options import Options
from .._orbital_gate import Trial, best_reading, error_of, judge, keep, overlap_of
from .component_search import solve
from .printed_digits import is_within_rounding
from .shell_components import Answer, Components

CONTRACTIONS = (
    MOLDEN,
    replace(MOLDEN, name="Molden with primitive norms", has_bare_primitives=True),
    replace(MOLDEN, name="Molden without contraction norms", normalizes_contractions=False),
)


@dataclass
class Printed:
    """The basis and orbitals as the file has them. Readings and conventions come likeliest first."""

    readings: list[list[ForeignShell]]
    conventions: list[Convention]
    sets: list[Orbitals]
    position_rounding: float  # bohr


def _fits(system: Wavefunction, printed: Printed, trial: Trial) -> bool:
    if trial.error <= TOLERANCE:
        return True
    overlap = overlap_of(system.changed(trial.basis_fields))
    return is_within_rounding(system, trial, printed.position_rounding, overlap)


def has_known_fit(system: Wavefunction, printed: Printed) -> bool:
    """Whether the orbitals are orthonormal in a known dialect."""
    best = best_reading(system, printed.readings, printed.conventions, printed.sets)
    return _fits(system, printed, best)


def rounding_note(trial: Trial) -> str:
    return (
        f"the orbitals are {trial.error:.1e} from orthonormal in the convention of "
        f"{trial.convention.name}, as the low precision of the printed digits allows; "
        "what is computed from them is no more exact, and `trexio check` needs "
        f"--tolerance {2 * trial.error:.0e} or wider"
    )


def _solved(system: Wavefunction, printed: Printed, base: Convention) -> Trial | None:
    """With the components of the shells as the orbitals require them."""
    shells = min(printed.readings, key=lambda shells: sum(shell.size for shell in shells))
    parts = Components(shells)
    sets = [orbitals.padded(parts.size) for orbitals in printed.sets]
    fields, matrix = import_shells(shells, base)
    overlap = overlap_of(system.changed(fields))

    def trial_of(answer: Answer) -> Trial:
        places, factors = parts.spread(answer)
        own_matrix = factors[:, None] * matrix[places]
        convention = replace(base, name=f"{base.name}, solved for as {parts.describe(answer)}")
        return Trial(error_of(sets, own_matrix, overlap), convention, fields, own_matrix, sets)

    def fits(answer: Answer) -> bool:
        trial = trial_of(answer)
        if trial.error <= TOLERANCE:
            return True
        return is_within_rounding(system, trial, printed.position_rounding, overlap)

    first = sets[0]
    weights = [values for values in (first.occupations, first.energies) if values is not None]
    weights.append(np.ones(first.count))
    answer = solve(parts, first.coefficients, matrix @ overlap @ matrix.T, weights, fits)
    return None if answer is None else trial_of(answer)


def _accepted(system: Wavefunction, printed: Printed, trial: Trial) -> Wavefunction:
    if trial.error <= TOLERANCE:
        judge(system, trial.error, trial.convention, Options())
    else:
        system.notes.append(rounding_note(trial))
    keep(system, trial, printed.readings[0])
    return system


def with_orbitals(systems: list[Wavefunction], printed: Printed, options: Options) -> Wavefunction:
    """The first of the systems, which differ in their cell, in which the orbitals are orthonormal."""
    misfits = []
    for system in systems:
        best = best_reading(system, printed.readings, printed.conventions, printed.sets)
        if _fits(system, printed, best):
            return _accepted(system, printed, best)
        misfits.append(best)
    system, best = systems[0], misfits[0]
    can_be_solved = np.isfinite(best.error) and printed.sets[0].count <= len(best.matrix)
    try:
        for base in CONTRACTIONS if can_be_solved else ():
            if solved := _solved(system, printed, base):
                return _accepted(system, printed, solved)
    except DataError as ambiguity:
        if not options.unchecked:
            raise DataError(f"{ambiguity}; --unchecked writes the file anyway") from None
    judge(system, best.error, best.convention, options)
    keep(system, best, printed.readings[0])
    return system
