"""The fields that every correlated method gives for each of its states."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import determinant_fields
from ..._support import Array
from .back_to_pyscf import spin_sets
from .live_tensors import NEGLIGIBLE

Fields = dict[str, Any]


def orbitals_by_spin(result: Wavefunction) -> tuple[Array, Array]:
    """The numbers of the MOs that up electrons can be in, and of those for down electrons."""
    sets = spin_sets(result)
    return sets[0], sets[-1]


def one_body_fields(result: Wavefunction, by_spin: Sequence[Array]) -> Fields:
    """γ over all MOs, from that of each spin over the first of the orbitals of this spin."""
    count = result.orbital_count
    up, down = np.zeros((2, count, count))
    for whole, part, orbitals in zip((up, down), by_spin, orbitals_by_spin(result)):
        first = orbitals[: len(part)]
        whole[np.ix_(first, first)] = part
    return {"rdm.1e": up + down, "rdm.1e_up": up, "rdm.1e_dn": down}


def expansion_fields(result: Wavefunction, table: Array, weights: Array) -> list[Fields]:
    """For each state its coefficients, and for the first also the determinants that all share.

    `table` has the axes (determinant, spin, MO) and `weights` (state, determinant). Determinants
    are sorted by falling weight in the first state, and those that no state uses are left out.
    """
    is_used = np.abs(weights).max(axis=0) > NEGLIGIBLE
    order = np.argsort(-np.abs(weights[0]), kind="stable")
    order = order[is_used[order]]
    first = determinant_fields(table[order], weights[0, order], result.orbital_count)
    others = [{"determinant.coefficient": Stream.of(vector[order])} for vector in weights[1:]]
    return [first, *others]


def add_states(result: Wavefunction, states: list[Fields]) -> None:
    """The first joins the wave function, and the others are linked to it. None removes a field.

    The occupations of a state are the diagonal of its density matrix.
    """
    for state in states:
        if "rdm.1e" in state:
            state["mo.occupation"] = np.diag(state["rdm.1e"]).copy()
    result.fields = result.changed(states[0]).fields
    for state in states[1:]:
        result.other_states.append(Wavefunction({"mo.num": result.orbital_count}).changed(state))
