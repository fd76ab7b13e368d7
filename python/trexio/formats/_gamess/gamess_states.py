"""The CI states of a GAMESS log as TREXIO's fields, over the orbitals that were imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import determinant_fields, recover_active_orbitals
from ..._support import Array, DataError, NotApplicable
from .._source import Found, Source
from .gamess_steps import FINAL_ENERGY, Step
from .printed_ci import Expansion, last_states, read_active_density, read_energies, read_expansion
from .printed_method import read_option
from .printed_orbitals import available_sets, read_table


def _core_orbitals(expansion: Expansion, electrons: int) -> int:
    """How many are doubly occupied and left out of the printed determinants."""
    up, down = expansion.determinants[0]
    sizes = {(len(alpha), len(beta)) for alpha, beta in expansion.determinants}
    core, odd = divmod(electrons - len(up) - len(down), 2)
    if len(sizes) > 1 or core < 0 or odd or not up + down:
        raise NotApplicable(f"its determinants do not all hold the {electrons} electrons")
    return core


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


def _natural_orbitals(source: Source, step: Step, matrix: Array) -> Array:
    """Those of an MCSCF, with the axes (orbital, AO)."""
    rows = available_sets(source, step.method.scf).get("natural")
    if not rows:
        raise NotApplicable("its orbitals were rotated, and the natural ones are not printed")
    return read_table(source, rows[-1], len(matrix)).coefficients @ matrix


def _add_states(
    result: Wavefunction, step: Step, source: Source, states: list[Found], matrix: Array
) -> None:
    electrons = sum(result.electrons)
    final = source.last(f"^{FINAL_ENERGY}")
    if final and states[0].row < final.row:
        raise NotApplicable("it is printed only for orbitals that had not converged")
    energies = read_energies(source, states)
    expansion = read_expansion(step.job, source, states, electrons)
    core = _core_orbitals(expansion, electrons)
    table = _occupation_table(expansion, core, result.orbital_count)
    if not np.all(np.any(expansion.weights, axis=1)):
        raise NotApplicable("a state has no printed coefficient")
    if step.method.scf == "MCSCF" and source.last(r"ACTIVE, AND .{0,40} WILL BE CANONICALIZED"):
        natural = _natural_orbitals(source, step, matrix)
        density = read_active_density(source, states[-1].row)
        recover_active_orbitals(result, core, natural, density, table, expansion.weights)
    classes = _orbital_classes(table, core)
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
    result: Wavefunction, step: Step, matrix: Array, *, is_own_orbitals: bool
) -> None:
    """Adds the states, or a note on why they are left out. The orbitals are kept in any case.

    `matrix` is T, with the functions of the log = T @ our AOs.
    """
    source = step.text()
    states = last_states(source)
    kind = read_option(step.job, "CITYP")
    if kind in ("CIS", "SFCIS", "TDDFT", "TDHF"):
        result.notes.append(f"{kind.removeprefix('SF')} states are not imported")
    elif not states and (kind or step.method.scf == "MCSCF"):
        result.notes.append(f"no CI expansion of this {kind or 'MCSCF'} run was understood")
    if not states:
        return
    try:
        if not is_own_orbitals:
            raise NotApplicable("it is over other orbitals")
        _add_states(result, step, source, states, matrix)
    except (NotApplicable, DataError) as reason:
        result.notes.append(f"the CI expansion is left out: {reason}")
        if step.method.scf == "MCSCF" and len(states) > 1:
            result.notes.append("the MCSCF energy may be an average over several states")
