"""A molecule or cell and its orbitals, from the arrays that PySCF keeps and saves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._model import Stream, Wavefunction, element_of_label
from ..._physics import determinant_fields, periodic_overlap, to_mole
from ..._support import Array, DataError, extra, largest
from ...basis import PYSCF, ForeignShell, import_shells, orthonormality_errors
from .._assemble import (
    Atom,
    Orbitals,
    Term,
    add_orbitals,
    judge,
    make_periodic,
    molecule,
    orbital_fields,
    scf_kind,
    split_electrons,
)
from .._options import Options

NEGLIGIBLE = 1e-14

# In PySCF's arrays the coefficients include the norms of the primitives.
CONVENTION = replace(PYSCF, has_bare_primitives=True)


def _atoms(mole: Mapping[str, Any], numbers: Array) -> list[Atom]:
    atoms = []
    for (label, _), (charge, at, *_) in zip(mole["_atom"], np.asarray(mole["_atm"]).tolist()):
        number = element_of_label(label)
        atoms.append(
            Atom(
                number, numbers[at : at + 3], number - charge if charge else 0, is_ghost=not charge
            )
        )
    rows = [
        row for row in np.asarray(mole.get("_ecpbas", [])).tolist() if not row[4]
    ]  # the others are spin-orbit terms
    for index, momentum, *_ in rows:
        atoms[index].local_momentum = max(atoms[index].local_momentum, momentum + 1)
    for index, momentum, count, power, _, exponents, weights, *_ in rows:
        channel = atoms[index].local_momentum if momentum < 0 else momentum
        atoms[index].terms += [
            Term(channel, power - 2, numbers[exponents + k], numbers[weights + k])
            for k in range(count)
        ]
    return atoms


def _shells(mole: Mapping[str, Any], numbers: Array) -> list[ForeignShell]:
    return [
        ForeignShell(
            atom, momentum, not mole.get("cart"), numbers[exponents : exponents + count], column
        )
        for atom, momentum, count, columns, _, exponents, weights, *_ in np.asarray(
            mole["_bas"]
        ).tolist()
        for column in numbers[weights : weights + count * columns].reshape(columns, count)
    ]


def system(
    mole: Mapping[str, Any], program: str, energy: float | None
) -> tuple[Wavefunction, list[ForeignShell]]:
    """`mole` has the attributes of a Mole or a Cell."""
    numbers = np.asarray(mole["_env"], float)
    atoms = _atoms(mole, numbers)
    count = mole.get("_nelectron") or sum(atom.charge for atom in atoms) - mole.get("charge", 0)
    spin = mole.get("spin") or 0
    up, down = split_electrons(count, abs(spin) + 1 if (count - spin) % 2 == 0 else None)
    result = molecule(program, atoms, (up, down) if spin >= 0 else (down, up), energy)
    if mole.get("_pseudo"):
        result.notes.append("TREXIO cannot hold GTH pseudopotentials")
    if (lattice := mole.get("a")) is not None:
        if mole.get("dimension", 3) != 3:
            raise DataError("TREXIO holds cells that are periodic in three dimensions")
        unit, bohr = mole.get("unit", "Angstrom"), extra("pyscf.data.nist").BOHR
        scale = (
            unit
            if not isinstance(unit, str)
            else 1
            if unit.upper().startswith(("B", "AU"))
            else bohr
        )
        vectors = (
            lattice.replace(",", " ").replace(";", " ").split()
            if isinstance(lattice, str)
            else lattice
        )
        make_periodic(result, np.array(vectors, float).reshape(3, 3) / scale)
    return result, _shells(mole, numbers)


def _set(results: Mapping[str, Any], *position: int) -> Orbitals:
    parts = [results.get(name) for name in ("mo_coeff", "mo_energy", "mo_occ")]
    for index in position:
        parts = [None if part is None else part[index] for part in parts]
    return Orbitals(np.asarray(parts[0]).T, *parts[1:])


def _depth(nested: Any) -> int:
    return 1 + _depth(nested[0]) if isinstance(nested, (list, tuple)) else np.ndim(nested)


def add_results(
    result: Wavefunction, shells: list[ForeignShell], results: Mapping[str, Any], options: Options
) -> None:
    """`results` has mo_coeff, and may have mo_energy, mo_occ, and kpt or kpts."""
    points = results.get("kpts")
    spins = [(0,), (1,)] if _depth(results["mo_coeff"]) == 3 + (points is not None) else [()]
    grid = [
        [_set(results, *spin, *k) for spin in spins]
        for k in ([()] if points is None else np.ndindex(len(points)))
    ]
    if grid[0][0].coefficients.shape[1] != sum(shell.size for shell in shells):
        raise DataError(
            "the orbitals are not over the AOs; TREXIO cannot hold generalized or spinor orbitals"
        )
    result.fields["mo.type"] = scf_kind(spins, *result.electrons)
    if not result.is_periodic:
        add_orbitals(result, [shells], [CONVENTION], grid[0], options)
        return
    fields, matrix = import_shells(shells, CONVENTION)
    lattice = np.array([result[f"cell.{axis}"] for axis in "abc"])
    fractions = (
        np.reshape(results.get("kpt", np.zeros(3)) if points is None else points, (-1, 3))
        @ lattice.T
        / (2 * np.pi)
    )
    result.fields |= fields | {
        "pbc.k_point": fractions,
        "pbc.k_point_weight": np.full(len(grid), 1 / len(grid)),
    }
    parts = [orbital_fields(sets, matrix) for sets in grid]
    for k, part in enumerate(parts):
        part["mo.k_point"] = np.full(len(part["mo.spin"]), k)
        part.setdefault("mo.coefficient_im", np.zeros_like(part["mo.coefficient"]))
    result.fields |= {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if not np.any(result["mo.coefficient_im"]):
        del result.fields["mo.coefficient_im"]
    cell = to_mole(result)
    errors = (
        orthonormality_errors(
            Wavefunction(part).complex_array("mo.coefficient"),
            periodic_overlap(*cell, point),
            part["mo.spin"],
        )
        for part, point in zip(parts, fractions)
    )
    judge(result, max(map(largest, errors)), CONVENTION, options)


def add_active_space(
    result: Wavefunction, core: int, active: int, electrons: Any, vectors: Any, energies: Any
) -> None:
    """`vectors` are PySCF's CI matrices over up and down strings, one for each state."""
    count = result.orbital_count
    result.fields |= {
        "mo.type": "CASSCF",
        "mo.class": ["Core"] * core + ["Active"] * active + ["Virtual"] * (count - core - active),
    }
    result.fields |= {
        "electron.up_num": core + electrons[0],
        "electron.dn_num": core + electrons[1],
    }
    if vectors is None:
        return
    strings = [
        extra("pyscf.fci.cistring").make_strings(range(active), n)[:, None] >> np.arange(active) & 1
        for n in electrons
    ]
    if any(np.size(vector) != len(strings[0]) * len(strings[1]) for vector in vectors):
        raise DataError("the CI vector is not that of a full CI in the active space")
    weights = np.array([np.ravel(vector) for vector in vectors])
    order = np.argsort(-np.abs(weights[0]), kind="stable")
    order = order[np.abs(weights).max(axis=0)[order] > NEGLIGIBLE]
    table = np.ones((len(order), 2, core + active), bool)
    table[:, 0, core:], table[:, 1, core:] = (
        rows[chosen] for rows, chosen in zip(strings, np.divmod(order, len(strings[1])))
    )
    result.fields |= determinant_fields(table, weights[0, order], count) | {
        "state.energy": energies[0]
    }
    result.other_states = [
        Wavefunction().changed(
            {"determinant.coefficient": Stream.of(vector[order]), "state.energy": energy}
        )
        for vector, energy in zip(weights[1:], energies[1:])
    ]
