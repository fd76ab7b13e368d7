"""A molecule or cell and its shells, from the arrays that PySCF keeps and saves.

The rows of _atm, _bas and _ecpbas are integers. Some are positions in _env, which has the reals.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._model import Wavefunction, element_of_label
from ..._support import Array, DataError, extra
from ...basis import PYSCF, ForeignShell
from .._imported_system import Atom, Term, make_periodic, molecule, split_electrons

# In PySCF's arrays the coefficients include the norms of the primitives.
CONVENTION = replace(PYSCF, has_bare_primitives=True)
SPIN_ORBIT_COLUMN = 4  # of _ecpbas


def _add_ecps(atoms: list[Atom], mole: Mapping[str, Any], reals: Array) -> None:
    """PySCF's local channel has the momentum -1. Spin-orbit terms are left out."""
    rows = np.asarray(mole.get("_ecpbas", [])).tolist()
    scalar_rows = [row for row in rows if row[SPIN_ORBIT_COLUMN] == 0]
    for index, momentum, *_ in scalar_rows:
        atoms[index].local_momentum = max(atoms[index].local_momentum, momentum + 1)
    for index, momentum, count, power, _, exponents_at, coefficients_at, *_ in scalar_rows:
        atom = atoms[index]
        channel = atom.local_momentum if momentum < 0 else momentum
        for k in range(count):
            exponent = reals[exponents_at + k]
            coefficient = reals[coefficients_at + k]
            atom.terms.append(Term(channel, power - 2, exponent, coefficient))


def _has_spin_orbit_terms(mole: Mapping[str, Any]) -> bool:
    return any(row[SPIN_ORBIT_COLUMN] != 0 for row in mole.get("_ecpbas", []))


def _atoms(mole: Mapping[str, Any], reals: Array) -> list[Atom]:
    labelled = mole["_atom"]
    rows = np.asarray(mole["_atm"]).tolist()
    atoms = []
    for (label, _), (charge, position_at, *_) in zip(labelled, rows):
        number = element_of_label(label)
        position = reals[position_at : position_at + 3]
        if charge == 0:
            atoms.append(Atom(number, position, is_ghost=True))
        else:
            atoms.append(Atom(number, position, core=number - charge))
    _add_ecps(atoms, mole, reals)
    return atoms


def _shells(mole: Mapping[str, Any], reals: Array) -> list[ForeignShell]:
    """A general contraction, with the axes (contraction, primitive), is split."""
    is_pure = not mole.get("cart")
    shells = []
    for row in np.asarray(mole["_bas"]).tolist():
        atom, momentum, primitives, contractions, _, exponents_at, coefficients_at, *_ = row
        exponents = reals[exponents_at : exponents_at + primitives]
        table = reals[coefficients_at : coefficients_at + contractions * primitives]
        for coefficients in table.reshape(contractions, primitives):
            shells.append(ForeignShell(atom, momentum, is_pure, exponents, coefficients))
    return shells


def _electrons(mole: Mapping[str, Any], atoms: list[Atom]) -> tuple[int, int]:
    """PySCF's spin is up − down. One that does not fit the count gives way to the lowest."""
    count = mole.get("_nelectron")
    if not count:
        count = sum(atom.charge for atom in atoms) - mole.get("charge", 0)
    spin = mole.get("spin") or 0
    multiplicity = abs(spin) + 1 if (count - spin) % 2 == 0 else None
    more, fewer = split_electrons(count, multiplicity)
    return (more, fewer) if spin >= 0 else (fewer, more)


def _bohr_in(unit: Any) -> Any:
    """PySCF's unit is a name, or else this very number."""
    bohr_in_angstrom = extra("pyscf.data.nist").BOHR
    if not isinstance(unit, str):
        return unit
    return 1 if unit.upper().startswith(("B", "AU")) else bohr_in_angstrom


def _lattice(cell: Mapping[str, Any]) -> Array:
    """In bohr, with a row for each vector."""
    if cell.get("dimension", 3) != 3:
        raise DataError("TREXIO holds cells that are periodic in three dimensions")
    bohr = _bohr_in(cell.get("unit", "Angstrom"))
    vectors = cell["a"]
    if isinstance(vectors, str):
        vectors = vectors.replace(",", " ").replace(";", " ").split()
    return np.asarray(np.array(vectors, float).reshape(3, 3) / bohr)


def system(
    mole: Mapping[str, Any], program: str, energy: float | None
) -> tuple[Wavefunction, list[ForeignShell]]:
    """`mole` has the attributes of a Mole or a Cell."""
    reals = np.asarray(mole["_env"], float)
    atoms = _atoms(mole, reals)
    result = molecule(program, atoms, _electrons(mole, atoms), energy)
    if _has_spin_orbit_terms(mole):
        result.notes.append("TREXIO cannot hold the spin-orbit terms of the ECP; they are left out")
    if mole.get("_pseudo"):
        result.notes.append("TREXIO cannot hold GTH pseudopotentials")
    if mole.get("a") is not None:
        make_periodic(result, _lattice(mole))
    return result, _shells(mole, reals)
