"""From a list of bare primitives to uncontracted Cartesian shells, and orbitals over those."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model import Wavefunction
from ..._support import Array, DataError
from ...basis import (
    Basis,
    Convention,
    ForeignShell,
    analytic_overlap,
    import_shells,
    monomial_overlap,
    primitive_norm,
    shell_size,
)
from .._imported_orbitals import Orbitals
from .._options import Options
from .._orbital_gate import add_orbitals
from .primitive_types import primitive_types

NORMALIZED = Convention("wfn and wfx files")
MOST_FUNCTIONS = 10_000  # their overlap takes 800 MB


class OverShells(NamedTuple):
    """`coefficients` has the axes (orbital, normalized function in alphabetical order)."""

    shells: list[ForeignShell]
    coefficients: Array


def _require_sound(centres: Array, types: Array, exponents: Array, atom_count: int) -> None:
    if not np.all(np.isin(centres, range(1, atom_count + 1))):
        raise DataError("a primitive is on a centre that the file does not have")
    if not np.all(np.isin(types, range(1, len(primitive_types()) + 1))):
        raise DataError(f"the type of a primitive is not one of 1 to {len(primitive_types())}")
    if not np.all(exponents > 0):
        raise DataError("a primitive has an exponent that is not positive")


def over_shells(
    centres: Array, types: Array, exponents: Array, coefficients: Array, atom_count: int
) -> OverShells:
    """`coefficients` has the axes (orbital, primitive). Primitives that repeat become one."""
    _require_sound(centres, types, exponents, atom_count)
    momenta, places = np.array(primitive_types())[types.astype(int) - 1].T
    keys = list(zip((centres.astype(int) - 1).tolist(), momenta.tolist(), exponents.tolist()))
    starts = {}
    shells = []
    size = 0
    for atom, momentum, exponent in sorted(dict.fromkeys(keys), key=lambda key: key[:2]):
        starts[atom, momentum, exponent] = size
        shells.append(ForeignShell(atom, momentum, False, [exponent], [1.0]))
        size += shell_size(momentum, True)
    if max(size, len(coefficients) / 2) > MOST_FUNCTIONS:
        raise DataError(f"the primitives or orbitals are more than the limit of {MOST_FUNCTIONS}")
    norms = [
        np.sqrt(monomial_overlap(shell.momentum).diagonal())
        / primitive_norm(shell.momentum, np.array(shell.exponents))
        for shell in shells
    ]
    summed = np.zeros((size, len(coefficients)))
    np.add.at(summed, places + [starts[key] for key in keys], coefficients.T)
    return OverShells(shells, summed.T * np.concatenate(norms))


def orbital_overlap(system: Wavefunction, orbitals: OverShells) -> Array:
    """With the axes (orbital, orbital), whatever their spins."""
    fields, matrix = import_shells(orbitals.shells, NORMALIZED)
    over_aos = orbitals.coefficients @ matrix
    return np.asarray(over_aos @ analytic_overlap(Basis(system.changed(fields))) @ over_aos.T)


def add_primitive_orbitals(
    result: Wavefunction, shells: list[ForeignShell], sets: list[Orbitals], options: Options
) -> None:
    result.notes.append("the file has no contractions, so each primitive is a Cartesian shell")
    add_orbitals(result, [shells], [NORMALIZED], sets, options)
