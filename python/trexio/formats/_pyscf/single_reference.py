"""The states of methods that excite from one determinant: MP2, coupled cluster and CISD."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._model import Wavefunction
from ..._support import Array
from .back_to_pyscf import spin_sets
from .correlated_states import (
    Fields,
    add_states,
    expansion_fields,
    one_body_fields,
    orbitals_by_spin,
)
from .live_tensors import two_body_stream


def density_fields(calculation: Any, result: Wavefunction, rdms: bool, *vector: Array) -> Fields:
    """γ, and with `rdms` Γ. PySCF includes the frozen orbitals. Only a CI has a vector."""
    one = calculation.make_rdm1(*vector)
    fields = one_body_fields(result, one if result.is_unrestricted else (one / 2, one / 2))
    if rdms:
        result.require_real_molecule()
        fields["rdm.2e"] = two_body_stream(calculation.make_rdm2(*vector), spin_sets(result))
    return fields


class _Strings(NamedTuple):
    """Occupations of one spin, with the axes (string, MO), and the sign of each."""

    occupied: Array
    signs: Array

    def excited(self, holes: Array, particles: Array) -> _Strings:
        """a† i on each string, or on a single one. It passes the electrons between i and a."""
        count = len(holes)
        occupied = np.broadcast_to(self.occupied, (count, self.occupied.shape[1])).copy()
        orbitals = np.arange(occupied.shape[1])
        is_between = (orbitals > holes[:, None]) & (orbitals < particles[:, None])
        passed = np.count_nonzero(occupied & is_between, axis=1)
        occupied[range(count), holes] = False
        occupied[range(count), particles] = True
        return _Strings(occupied, self.signs * (-1) ** passed)


class _Excitations(NamedTuple):
    """Of one spin. The singles go by (i, a), and the doubles by (i < j, a < b)."""

    none: _Strings
    singles: _Strings
    doubles: _Strings


def _double_indices(holes: int, particles: int) -> tuple[Array, ...]:
    """i, j, a and b, with i < j and a < b."""
    i, j = np.triu_indices(holes, 1)
    a, b = np.triu_indices(particles, 1)
    return np.repeat(i, len(a)), np.repeat(j, len(a)), np.tile(a, len(i)), np.tile(b, len(i))


def _excitations(reference: Array, holes: Array, particles: Array) -> _Excitations:
    none = _Strings(reference[None], np.ones(1))
    singles = none.excited(np.repeat(holes, len(particles)), np.tile(particles, len(holes)))
    i, j, a, b = _double_indices(len(holes), len(particles))
    doubles = none.excited(holes[j], particles[b]).excited(holes[i], particles[a])
    return _Excitations(none, singles, doubles)


def _products(up: _Strings, down: _Strings) -> tuple[Array, Array]:
    """Each up string with each down string: a table (determinant, spin, MO), and the signs."""
    first, second = np.indices((len(up.signs), len(down.signs))).reshape(2, -1)
    table = np.stack([up.occupied[first], down.occupied[second]], axis=1)
    return table, up.signs[first] * down.signs[second]


def _cisd_determinants(calculation: Any, result: Wavefunction) -> tuple[Array, Array]:
    """The table and the signs, in the order of _cisd_weights."""
    masks = calculation.get_frozen_mask()
    occupations = result["mo.occupation"]
    by_spin = []
    for spin, orbitals in enumerate(orbitals_by_spin(result)):
        correlated = orbitals[masks[spin] if result.is_unrestricted else masks]
        reference = np.zeros(result.orbital_count, bool)
        reference[orbitals] = occupations[orbitals] > 0
        holes = np.count_nonzero(reference[correlated])
        # PySCF takes the first of the correlated orbitals as the occupied ones.
        reference[correlated] = np.arange(len(correlated)) < holes
        by_spin.append(_excitations(reference, correlated[:holes], correlated[holes:]))
    up, down = by_spin
    blocks = [
        _products(up.none, down.none),
        _products(up.singles, down.none),
        _products(up.none, down.singles),
        _products(up.doubles, down.none),
        _products(up.singles, down.singles),
        _products(up.none, down.doubles),
    ]
    tables, signs = zip(*blocks)
    return np.concatenate(tables), np.concatenate(signs)


def _cisd_weights(calculation: Any, vector: Array, is_unrestricted: bool) -> Array:
    """The amplitudes in Ψ = (c0 + Σ c1_ia a†i + Σ c2_ijab a†i b†j) Φ, each excitation once."""
    c0, c1, c2 = calculation.cisdvec_to_amplitudes(vector)
    if not is_unrestricted:
        same_spin = c2 - c2.transpose(1, 0, 2, 3)
        c1 = (c1, c1)
        c2 = (same_spin, c2, same_spin)
    up_up = c2[0][_double_indices(*c1[0].shape)]
    up_down = c2[1].transpose(0, 2, 1, 3)
    down_down = c2[2][_double_indices(*c1[1].shape)]
    return np.concatenate([np.ravel(part) for part in (c0, *c1, up_up, up_down, down_down)])


def add_cisd(result: Wavefunction, calculation: Any, *, determinants: bool, rdms: bool) -> None:
    vectors = calculation.ci if isinstance(calculation.ci, (list, tuple)) else [calculation.ci]
    states = []
    for vector, energy in zip(vectors, np.atleast_1d(calculation.e_tot).tolist()):
        states.append({"state.energy": energy} | density_fields(calculation, result, rdms, vector))
    if determinants:
        table, signs = _cisd_determinants(calculation, result)
        weights = [_cisd_weights(calculation, vector, result.is_unrestricted) for vector in vectors]
        for state, expansion in zip(states, expansion_fields(result, table, signs * weights)):
            state |= expansion
    add_states(result, states)
