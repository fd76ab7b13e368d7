"""The occupations of an fchk file's orbitals, for which the format has no section."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError
from ..basis import Basis, analytic_overlap
from ._fchk_sections import Sections, electrons_of
from ._gaussian_methods import is_correlated, mean_field_type, multiconfigurational
from ._imported_orbitals import Orbitals, fill

TOLERANCE = 1e-3  # of an occupation; nine printed digits lose several in a diffuse basis
MOST_EXCESS = 0.05  # relaxed densities have occupations a little outside 0 to 2


def in_place_of_energies(sets: list[Orbitals], up: int, down: int) -> list[Array] | None:
    """The "energies" of each set, if they lie between 0 and 2 and add up to its electrons."""
    counts = [up + down] if len(sets) == 1 else [up, down]
    occupations = []
    for orbitals, count in zip(sets, counts):
        values = orbitals.energies
        if values is None or np.any(np.abs(values - 1) > 1 + MOST_EXCESS):
            return None
        is_closed_shell = len(sets) == 1 and up == down
        is_of_one_spin = values.max() <= 1 + MOST_EXCESS and abs(values.sum() - up) < TOLERANCE
        if is_closed_shell and is_of_one_spin:
            values = 2 * values
        if abs(values.sum() - count) > TOLERANCE:
            return None
        occupations.append(values)
    return occupations


def _from_density(orbitals: Orbitals, density: Array, overlap: Array, count: int) -> Array | None:
    """The diagonal of n = C S P S Cᵀ, if n is diagonal and holds `count` electrons.

    C has the axes (orbital, function); the density P and the overlap S have (function, function).
    """
    projection = orbitals.coefficients @ overlap
    matrix = projection @ density @ projection.T
    occupations = np.diag(matrix).copy()
    is_diagonal = np.abs(matrix - np.diag(occupations)).max() < TOLERANCE
    if not is_diagonal or abs(occupations.sum() - count) > 10 * TOLERANCE:
        return None
    whole = np.rint(occupations)
    return whole + 0.0 if np.abs(occupations - whole).max() < TOLERANCE / 10 else occupations


def _density_occupations(
    sections: Sections, name: str, sets: list[Orbitals], overlap: Array
) -> Array | None:
    """For all sets in turn, if the orbitals are the natural ones of the total density `name`."""
    up, down = electrons_of(sections)
    total = sections.symmetric(name, len(overlap))
    if len(sets) == 1:
        return _from_density(sets[0], total, overlap, up + down)
    spin = sections.symmetric("Spin" + name[len("Total") :], len(overlap))
    alpha = _from_density(sets[0], (total + spin) / 2, overlap, up)
    beta = _from_density(sets[1], (total - spin) / 2, overlap, down)
    return None if alpha is None or beta is None else np.concatenate([alpha, beta])


def _are_alike(sections: Sections, first: str, second: str, size: int) -> bool:
    """Whether two total densities are the same, and their spin densities too."""
    spins = ["Spin" + name[len("Total") :] for name in (first, second)]
    if (spins[0] in sections) != (spins[1] in sections):
        return False
    pairs = [[first, second], spins] if spins[0] in sections else [[first, second]]
    try:
        return all(
            np.array_equal(sections.symmetric(a, size), sections.symmetric(b, size))
            for a, b in pairs
        )
    except DataError:  # one that is left out need not be readable
        return False


def settle_occupations(
    sections: Sections, sets: list[Orbitals], matrix: Array, result: Wavefunction
) -> Array | None:
    """Lets the stored densities overrule the filling from the bottom.

    Returns the density Tᵀ P T over our AOs that the occupations stand for, with T = `matrix`.
    """
    names = sections.names(r"Total \S+ Density")
    if not names:
        return None
    if len(sets) == 2 and not all("Spin" + name[len("Total") :] in sections for name in names):
        result.notes.append("a total density has no spin density, so the occupations are assumed")
        if "Total SCF Density" not in sections:
            return None
        return np.asarray(matrix.T @ sections.symmetric("Total SCF Density", len(matrix)) @ matrix)
    overlap = matrix @ analytic_overlap(Basis(result)) @ matrix.T
    assumed = result.get("mo.occupation")
    for name in names:
        found = _density_occupations(sections, name, sets, overlap)
        if found is None:
            continue
        if assumed is None or not np.allclose(found, assumed, rtol=0, atol=1e-4):
            result.fields["mo.occupation"] = found
            result.notes.append(f"the occupations are those of '{name}'")
            if np.any(found != np.rint(found)) and result["mo.type"] not in ("CASSCF", "GVB"):
                result.fields["mo.type"] = "Natural"
        for other in names:
            if other != name and not _are_alike(sections, other, name, len(overlap)):
                result.notes.append(f"'{other}' is left out")
        return np.asarray(matrix.T @ sections.symmetric(name, len(overlap)) @ matrix)

    problem = f"'{names[0]}' is not diagonal in the orbitals, and is left out"
    # Gaussian stores a density for restricted open shells that is not that of the orbitals.
    if assumed is not None and not result["mo.type"].startswith(("RO", "Natural")):
        del result.fields["mo.occupation"]
        problem += " with their occupations"
    result.notes.append(problem)
    return None


def occupied(
    sets: list[Orbitals], method: str, up: int, down: int, notes: list[str]
) -> tuple[list[Orbitals], str]:
    """The sets with what the method and their "energies" say of occupations, and the mo.type."""
    kind = multiconfigurational(method)
    if occupations := in_place_of_energies(sets, up, down):
        notes.append("the orbital energies are occupations, and are stored as such")
        pairs = zip(sets, occupations)
        return [replace(one, energies=None, occupations=n) for one, n in pairs], kind or "Natural"
    if sets[0].energies is not None and not np.any(sets[0].energies):
        notes.append("the orbital energies are all 0, and are left out")
        sets = [replace(orbitals, energies=None) for orbitals in sets]
        if is_correlated(method):
            return sets, kind or method
    if kind:
        return sets, kind
    return fill(sets, up, down), mean_field_type(method, sets, up, down)
