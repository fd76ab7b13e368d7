"""Natural orbitals: the eigenvectors of the one-body density matrix."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._model import Wavefunction
from .._support import Array, largest
from .notes import add_note
from .one_body import correlated_density

# A smaller element of the density matrix is rounding.
NEGLIGIBLE = 1e-10
# Between stored occupations and those of the density.
SAME_OCCUPATIONS = 1e-8

# Fields that start like this refer to the old orbitals, or to files that do.
OVER_ORBITALS = ("mo.", "mo_", "rdm.", "determinant.", "csf.", "amplitude.", "state.file_name")
KEPT = ("mo.num", "mo.spin")


def natural_orbitals(wavefunction: Wavefunction) -> Wavefunction:
    """The same density, as occupations of orbitals. They are fullest first within each spin.

    With gamma = U diag(n) U^T, the coefficients C become U^T C. Unrestricted orbitals stay so.
    What refers to the old orbitals is dropped, and a note says so. If the density is diagonal, the
    wave function is returned as it is, or with its occupations put right.
    """
    correlated = correlated_density(wavefunction)
    if correlated is None:
        return wavefunction
    gamma, origin = correlated
    spins = wavefunction.spins
    gamma = np.where(np.equal.outer(spins, spins), (gamma + gamma.T) / 2, 0)
    if largest(gamma - np.diag(np.diag(gamma))) < NEGLIGIBLE:
        return _with_occupations(wavefunction, np.diag(gamma).copy(), origin)

    wavefunction.require_real_molecule()
    occupations = np.empty(len(gamma))
    coefficients = np.array(wavefunction["mo.coefficient"], float)
    for spin in np.unique(spins):
        own = np.flatnonzero(spins == spin)
        occupations[own], vectors = _eigenvectors(gamma[np.ix_(own, own)])
        coefficients[own] = vectors.T @ coefficients[own]

    new = {"mo.type": "Natural", "mo.coefficient": coefficients, "mo.occupation": occupations}
    dropped = [name for name in wavefunction.fields if _is_outdated(wavefunction, name)]
    result = replace(wavefunction.changed(dict.fromkeys(dropped) | new), other_states=[])
    result.definitions = {
        name: field for name, field in wavefunction.definitions.items() if name in result
    }
    left_out = [name for name in dropped if name not in new]
    if wavefunction.other_states:
        left_out.append("the other states")
    add_note(
        result,
        f"the orbitals are the natural ones of the density from {origin}; "
        f"left out, as they refer to the old orbitals: {', '.join(left_out)}",
    )
    return result


def _with_occupations(wavefunction: Wavefunction, occupations: Array, origin: str) -> Wavefunction:
    stored = wavefunction.get("mo.occupation", occupations)
    if largest(stored - occupations) < SAME_OCCUPATIONS:
        return wavefunction
    result = wavefunction.changed({"mo.occupation": occupations})
    add_note(result, f"the occupations come from {origin}, and differ from mo.occupation")
    return result


def eigenvectors_in_place(gamma: Array) -> tuple[Array, Array]:
    """Eigenvalues, and vectors in columns. An orbital that mixes with no other keeps its place."""
    values = np.diag(gamma).copy()
    vectors = np.eye(len(gamma))
    mixed = np.flatnonzero(np.any(np.abs(gamma - np.diag(values)) >= NEGLIGIBLE, axis=0))
    block = np.ix_(mixed, mixed)
    values[mixed], vectors[block] = np.linalg.eigh(gamma[block])
    return values, vectors


def _eigenvectors(gamma: Array) -> tuple[Array, Array]:
    """As eigenvectors_in_place, but with falling eigenvalues."""
    values, vectors = eigenvectors_in_place(gamma)
    order = np.argsort(-values, kind="stable")
    return values[order], vectors[:, order]


def _is_outdated(wavefunction: Wavefunction, name: str) -> bool:
    if name in KEPT:
        return False
    definition = wavefunction.definitions.get(name)
    has_axis_of_orbitals = definition is not None and "mo.num" in definition.axes
    return has_axis_of_orbitals or name.startswith(OVER_ORBITALS)
