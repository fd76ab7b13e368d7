"""Orbitals, from the arrays that PySCF keeps and saves."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._physics import periodic_overlap, to_mole
from ..._support import Array, DataError, largest
from ...basis import ForeignShell, import_shells, orthonormality_errors
from .._imported_orbitals import Orbitals, orbital_fields, scf_kind
from .._options import Options
from .._orbital_gate import add_orbitals, judge
from .saved_system import CONVENTION


def _depth(nested: Any) -> int:
    """The number of axes, of which the first may be lists of arrays that differ in shape."""
    if isinstance(nested, (list, tuple)):
        return 1 + _depth(nested[0])
    return np.ndim(nested)


def _set(results: Mapping[str, Any], spin: int | None, k: int | None) -> Orbitals:
    """An index is None where the arrays have no such axis."""

    def part(name: str) -> Any:
        values = results.get(name)
        for index in (spin, k):
            if values is not None and index is not None:
                values = values[index]
        return values

    return Orbitals(np.asarray(part("mo_coeff")).T, part("mo_energy"), part("mo_occ"))


def _sets_by_k_point(results: Mapping[str, Any]) -> list[list[Orbitals]]:
    """For each k-point, the set of each spin. A molecule counts as one k-point.

    mo_coeff has the axes (spin, k-point, AO, orbital): the first only if it is unrestricted, and
    the second only with kpts.
    """
    points = results.get("kpts")
    restricted_depth = 2 if points is None else 3
    is_unrestricted = _depth(results["mo_coeff"]) == restricted_depth + 1
    spins = [0, 1] if is_unrestricted else [None]
    if points is None:
        return [[_set(results, spin, None) for spin in spins]]
    return [[_set(results, spin, k) for spin in spins] for k in range(len(points))]


def _k_point_fractions(result: Wavefunction, results: Mapping[str, Any]) -> Array:
    """k · a / 2π for each lattice vector a, with the axes (k-point, vector)."""
    points = results.get("kpts")
    if points is None:
        points = results.get("kpt", np.zeros(3))
    lattice = np.array([result[f"cell.{axis}"] for axis in "abc"])
    return np.asarray(np.reshape(points, (-1, 3)) @ lattice.T / (2 * np.pi))


def _periodic_error(result: Wavefunction, parts: list[dict[str, Any]]) -> float:
    """The largest element of |C* S(k) Cᵀ − 1| in one spin. `parts` are the fields of each k-point."""
    cell, matrix = to_mole(result)
    errors = []
    for part, point in zip(parts, result["pbc.k_point"]):
        coefficients = Wavefunction(part).complex_array("mo.coefficient")
        overlap = periodic_overlap(cell, matrix, point)
        errors.append(largest(orthonormality_errors(coefficients, overlap, part["mo.spin"])))
    return max(errors)


def _add_periodic_orbitals(
    result: Wavefunction,
    shells: list[ForeignShell],
    sets_by_k_point: list[list[Orbitals]],
    fractions: Array,
    options: Options,
) -> None:
    """The orbitals are stored by k-point, and within one by spin. All k-points weigh the same."""
    basis_fields, matrix = import_shells(shells, CONVENTION)
    count = len(sets_by_k_point)
    result.fields |= basis_fields
    result.fields["pbc.k_point"] = fractions
    result.fields["pbc.k_point_weight"] = np.full(count, 1 / count)
    parts = [orbital_fields(sets, matrix) for sets in sets_by_k_point]
    for k, part in enumerate(parts):
        part["mo.k_point"] = np.full(len(part["mo.spin"]), k)
        part.setdefault("mo.coefficient_im", np.zeros_like(part["mo.coefficient"]))
    for name in parts[0]:
        result.fields[name] = np.concatenate([part[name] for part in parts])
    if not np.any(result["mo.coefficient_im"]):
        del result.fields["mo.coefficient_im"]
    judge(result, _periodic_error(result, parts), CONVENTION, options)


def add_results(
    result: Wavefunction, shells: list[ForeignShell], results: Mapping[str, Any], options: Options
) -> None:
    """`results` has mo_coeff, and may have mo_energy, mo_occ, and kpt or kpts."""
    sets_by_k_point = _sets_by_k_point(results)
    sets = sets_by_k_point[0]
    if sets[0].coefficients.shape[1] != sum(shell.size for shell in shells):
        raise DataError(
            "the orbitals are not over the AOs; TREXIO cannot hold generalized or spinor orbitals"
        )
    result.fields["mo.type"] = scf_kind(sets, *result.electrons)
    if result.is_periodic:
        fractions = _k_point_fractions(result, results)
        _add_periodic_orbitals(result, shells, sets_by_k_point, fractions, options)
    else:
        add_orbitals(result, [shells], [CONVENTION], sets, options)
