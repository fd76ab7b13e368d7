"""The irreducible representation of each orbital."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._physics import to_mole
from ..._support import extra

IMPURITY = 1e-8  # the weight that an orbital may have outside its representation


def add_symmetry(result: Wavefunction, attributes: Mapping[str, Any]) -> None:
    """In the group and along the axes that PySCF chose, if the Mole with these attributes has any."""
    if not attributes.get("symmetry") or result.is_periodic:
        return
    group = attributes["groupname"]
    result.fields["nucleus.point_group"] = group
    if "mo.coefficient" not in result:
        return
    symm = extra("pyscf.symm")
    origin = attributes.get("_symm_orig")
    axes = attributes.get("_symm_axes")
    origin = np.zeros(3) if origin is None else np.asarray(origin)
    axes = np.eye(3) if axes is None else np.asarray(axes)
    try:
        mole, matrix = to_mole(result)
        adapted, numbers = symm.symm_adapted_basis(mole, group, origin, axes)
    except (RuntimeError, ValueError):
        result.notes.append(f"there are no symmetry labels: PySCF cannot adapt the AOs to {group}")
        return

    # The weight of an orbital c in the span of the functions B is cᴴ S B (Bᵀ S B)⁻¹ Bᵀ S c.
    overlap = mole.intor("int1e_ovlp")
    orbitals = (result.complex_array("mo.coefficient") @ matrix).T
    weights = []
    for functions in adapted:
        projections = functions.T @ overlap @ orbitals
        solved = np.linalg.solve(functions.T @ overlap @ functions, projections)
        weights.append(np.sum(projections.conj() * solved, axis=0).real)
    shares = np.array(weights) / np.sum(weights, axis=0)  # (representation, orbital)
    if shares.max(axis=0).min() < 1 - IMPURITY:
        result.notes.append(f"there are no symmetry labels: the orbitals break the group {group}")
        return
    names = [symm.irrep_id2name(group, number) for number in numbers]
    result.fields["mo.symmetry"] = [names[row] for row in shares.argmax(axis=0)]
