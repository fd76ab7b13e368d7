"""The CI states of a GAMESS log as TREXIO's fields, over the orbitals that were imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import determinant_fields, recover_active_orbitals
from ..._support import Array, NotApplicable
from .._source import Found, Source
from .printed_ci import Expansion, last_states, read_active_density, read_energies, read_expansion


def _core_orbitals(expansion: Expansion, electrons: int) -> int:
    """How many are doubly occupied and left out of the printed determinants."""
    up, down = expansion.determinants[0]
    return (electrons - len(up) - len(down)) // 2


def _occupation_table(expansion: Expansion, core: int, orbital_count: int) -> Array:
    """Booleans of shape (determinant, spin, orbital), with the core orbitals filled."""
    table = np.zeros((len(expansion.determinants), 2, orbital_count), bool)
    table[:, :, :core] = True
    for spin in (0, 1):
        # The axes are (determinant, electron).
        occupied = np.array([determinant[spin] for determinant in expansion.determinants], int)
        if occupied.size > 0 and occupied.max() >= orbital_count:
            raise NotApplicable(
                f"it uses orbital {occupied.max() + 1}, and only {orbital_count} are printed"
            )
        np.put_along_axis(table[:, spin], occupied, True, axis=1)
    return table


def _orbital_classes(table: Array, core: int) -> list[str]:
    """The active space ends with the last orbital that a determinant uses."""
    last_active = np.flatnonzero(np.any(table, axis=(0, 1))).max()
    classes = []
    for orbital in range(table.shape[2]):
        if orbital < core:
            classes.append("Core")
        elif orbital <= last_active:
            classes.append("Active")
        else:
            classes.append("Virtual")
    return classes


def _state_fields(expansion: Expansion, state: int, energy: float) -> dict[str, Any]:
    """A log leaves out the small coefficients, so the rest are scaled to Σ_d c_d² = 1."""
    norm = np.linalg.norm(expansion.weights[state])
    fields = {
        "state.energy": energy,
        "determinant.coefficient": Stream.of(expansion.weights[state] / norm),
    }
    if expansion.csf_weights is not None:
        fields["csf.num"] = expansion.csf_weights.shape[1]
        fields["csf.coefficient"] = Stream.of(expansion.csf_weights[state] / norm)
    return fields


def _add_states(
    result: Wavefunction, source: Source, states: list[Found], natural: Array | None
) -> None:
    electrons = sum(result.electrons)
    expansion = read_expansion(source, states, electrons)
    core = _core_orbitals(expansion, electrons)
    table = _occupation_table(expansion, core, result.orbital_count)
    if not np.all(np.any(expansion.weights, axis=1)):
        raise NotApplicable("a state has no printed coefficient")
    if natural is not None and source.last("ACTIVE, AND .* WILL BE CANONICALIZED"):
        density = read_active_density(source, states[-1].row)
        recover_active_orbitals(result, core, natural, density, table, expansion.weights)
    classes = _orbital_classes(table, core)
    energies = read_energies(source, states)
    first, *others = [_state_fields(expansion, n, energy) for n, energy in enumerate(energies)]

    result.fields |= determinant_fields(table, expansion.weights[0], result.orbital_count)
    result.fields |= first
    up, down = table[0].sum(axis=1).tolist()
    result.fields |= {"electron.up_num": up, "electron.dn_num": down, "mo.class": classes}
    if expansion.csf_terms is not None:
        result.fields["csf.det_coefficient"] = Stream.of(expansion.csf_terms)
    result.other_states = [Wavefunction(fields) for fields in others]

    weight = np.sum(expansion.weights**2, axis=1).min()
    if weight < 1 - 1e-5:
        result.notes.append(
            f"the printed CI coefficients have the weight {weight:.5f} and were normalized; a lower PRTTOL prints more"
        )


def add_expansion(
    result: Wavefunction, source: Source, natural: Array | None, *, is_own_orbitals: bool
) -> None:
    """Adds the states, or a note on why they are left out.

    `natural` are the natural orbitals of an MCSCF, with the axes (orbital, AO).
    """
    if source.last(r"CITYP ?=(CIS|SFCIS)"):
        result.notes.append("CIS states are not imported")
    states = last_states(source)
    if not states:
        return
    try:
        if not is_own_orbitals:
            raise NotApplicable("it is over other orbitals")
        _add_states(result, source, states, natural)
    except NotApplicable as reason:
        result.notes.append(f"the CI expansion is left out: {reason}")
