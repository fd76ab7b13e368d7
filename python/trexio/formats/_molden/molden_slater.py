"""The [STO] section, with a row for each function: norm · xᵃ yᵇ zᶜ rⁿ exp(−ζ r)."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._model import BOHR_IN_ANGSTROM, Wavefunction
from ..._support import Array, DataError, largest
from ...basis import MOLDEN, TOLERANCE, Basis, monomials, quadrature_overlap
from .._imported_orbitals import Orbitals, orbital_fields
from .._options import Options
from .._orbital_gate import Trial, error_of, judge
from .._source import Source
from .molden_fitting import rounding_note
from .printed_digits import is_within_rounding

HIGHEST_POWER = 10
EXPONENTS = (1e-3, 1e4)  # what the grid can integrate


class SlaterShell(NamedTuple):
    atom: int
    momentum: int
    r_power: int
    exponent: float


class SlaterFunction(NamedTuple):
    shell: SlaterShell
    monomial: int  # its place in the shell
    norm: float


def read_functions(source: Source, rows: range, atom_count: int) -> list[SlaterFunction]:
    functions = []
    for row in rows:
        *whole, exponent, norm = source.numbers(row, 7)
        atom, a, b, c, n = map(int, whole)
        has_powers = min(a, b, c, n) >= 0 and a + b + c + n <= HIGHEST_POWER
        is_listed = whole == [atom, a, b, c, n] and 1 <= atom <= atom_count
        if not (has_powers and is_listed and EXPONENTS[0] < exponent < EXPONENTS[1] and norm):
            source.fail(row, "expected a listed atom, four powers, an exponent and a norm")
        shell = SlaterShell(atom - 1, a + b + c, n, exponent)
        functions.append(SlaterFunction(shell, monomials(a + b + c).index((a, b, c)), norm))
    return functions


def _basis(functions: list[SlaterFunction], bohr: float) -> tuple[dict[str, Any], Array]:
    """Whole Cartesian shells, and T with the file's functions = T @ our AOs.

    `bohr` is its length in the unit of the exponents and norms.
    """
    shells = list(dict.fromkeys(function.shell for function in functions))
    sizes = [len(monomials(shell.momentum)) for shell in shells]
    starts = dict(zip(shells, np.cumsum([0, *sizes])))
    normalization = np.ones(sum(sizes))
    matrix = np.zeros((len(functions), sum(sizes)))
    for row, (shell, monomial, norm) in enumerate(functions):
        column = starts[shell] + monomial
        if np.any(matrix[:, column]):
            raise DataError(f"function {row + 1} of [STO] repeats an earlier one")
        normalization[column] = norm * bohr ** (shell.momentum + shell.r_power + 1.5)
        matrix[row, column] = 1
    fields = {
        "basis.type": "Slater",
        "basis.nucleus_index": np.array([shell.atom for shell in shells]),
        "basis.shell_ang_mom": np.array([shell.momentum for shell in shells]),
        "basis.shell_factor": np.ones(len(shells)),
        "basis.r_power": np.array([shell.r_power for shell in shells]),
        "basis.shell_index": np.arange(len(shells)),
        "basis.exponent": bohr * np.array([shell.exponent for shell in shells]),
        "basis.coefficient": np.ones(len(shells)),
        "basis.prim_factor": np.ones(len(shells)),
        "ao.cartesian": 1,
        "ao.num": sum(sizes),
        "ao.shell": np.repeat(range(len(shells)), sizes),
        "ao.normalization": normalization,
    }
    return fields, matrix


def add_slater_orbitals(
    result: Wavefunction,
    functions: list[SlaterFunction],
    sets: list[Orbitals],
    bohr_of_atoms: float,
    options: Options,
) -> None:
    """The format has [STO] in ångström, and writers use bohr too. That of [Atoms] is tried first."""
    units = {1.0: "bohr", BOHR_IN_ANGSTROM: "angstrom"}
    trials = []
    for bohr in sorted(units, key=lambda bohr: bohr != bohr_of_atoms):
        fields, matrix = _basis(functions, bohr)
        overlap = quadrature_overlap(Basis(result.changed(fields)))
        convention = replace(MOLDEN, name=f"Molden, with [STO] taken to be in {units[bohr]}")
        trial = Trial(error_of(sets, matrix, overlap), convention, fields, matrix, sets)
        trials.append(trial)
        is_rounded = trial.error > TOLERANCE and is_within_rounding(result, trial, 0, overlap)
        if trial.error <= TOLERANCE or is_rounded:
            break
    else:
        trial = min(trials, key=lambda trial: trial.error)
        first = sets[0].coefficients
        if largest(first @ first.T - np.eye(len(first))) < 1e-2 and not options.unchecked:
            raise DataError(
                "the orbitals neglect the overlap of their Slater functions, "
                "as those of a semi-empirical method do"
            )
    if is_rounded:
        result.notes.append(rounding_note(trial))
    else:
        judge(result, trial.error, trial.convention, options)
    result.fields |= trial.basis_fields | orbital_fields(sets, trial.matrix)
    if result["ao.num"] > len(functions):
        result.notes.append("the Slater shells are completed with functions that no orbital uses")
