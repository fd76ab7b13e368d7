"""The energy of a wave function."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from .hamiltonian import Hamiltonian, hamiltonian_of
from .occupations import (
    determinant_table,
    has_two_body,
    one_body_density,
    opposite_spin_weight,
    single_determinant,
    two_body_trace,
)
from .repulsion import OTHER_ORDER, cholesky_vectors, in_range, transformed

# These keep the dense integrals, and the table of electron pairs, within about two gigabytes.
MOST_ACTIVE_ORBITALS = 100
MOST_ELECTRON_PAIRS = 2 * 10**7


class Energy(NamedTuple):
    of: str
    hartree: float
    integrals: str


def energies(wavefunction: Wavefunction) -> list[Energy]:
    """The energies that the data give, in hartree: of the density matrices, of the single or first
    determinant, and of the determinant expansion. What had to be left out is added to the notes.

    Stored integrals are used if there are any. Otherwise PySCF computes them from the basis and ECP.
    """
    table, origin = single_determinant(wavefunction)
    hamiltonian = hamiltonian_of(wavefunction, table)
    results = [(origin, hamiltonian.freeze(table)[0])]
    for title, method, position in (
        ("density matrices", _of_densities, 0),
        ("determinant expansion", _of_expansion, 2),
    ):
        try:
            if (energy := method(wavefunction, hamiltonian)) is not None:
                results.insert(position, (title, energy))
        except NotApplicable as reason:
            wavefunction.notes.append(f"no energy of the {title}: {reason}")
    return [Energy(title, energy, hamiltonian.origin) for title, energy in results]


def _repulsion_among(hamiltonian: Hamiltonian, active: Array) -> Array:
    if len(active) > MOST_ACTIVE_ORBITALS:
        raise NotApplicable(
            f"it takes {len(active)} orbitals, and the limit is {MOST_ACTIVE_ORBITALS}"
        )
    hamiltonian.require_orbitals(active)
    return hamiltonian.repulsion(active)


def _two_body_parts(wavefunction: Wavefunction) -> dict[str, int]:
    """The stored matrices that add up to the whole, each with its weight."""
    if has_two_body(wavefunction, "rdm.2e"):
        return {"rdm.2e": 1}
    parts = {
        name: 1
        for spins in ("upup", "dndn", "updn", "dnup")
        if has_two_body(wavefunction, name := f"rdm.2e_{spins}")
    }
    if "rdm.2e_updn" in parts and "rdm.2e_dnup" not in parts:
        parts["rdm.2e_updn"] = opposite_spin_weight(wavefunction)
    return parts


def _of_densities(wavefunction: Wavefunction, hamiltonian: Hamiltonian) -> float | None:
    if not (parts := _two_body_parts(wavefunction)):
        return None
    one_body, origin = one_body_density(wavefunction)
    count, size = sum(wavefunction.electrons), len(one_body)
    trace = sum(weight * two_body_trace(wavefunction, name) for name, weight in parts.items())
    if not origin.startswith("rdm") or not np.allclose(
        [np.trace(one_body), trace], [count, count * (count - 1)], atol=1e-3
    ):
        raise NotApplicable(
            f"they are incomplete, as their traces are not those of {count} electrons"
        )
    active = np.flatnonzero(np.any(one_body, axis=0))
    integrals = _repulsion_among(hamiltonian, active).transpose(OTHER_ORDER)
    two_body = sum(
        weight * np.vdot(_dense_density(wavefunction, name, active, size), integrals)
        for name, weight in parts.items()
    )
    return float(hamiltonian.constant + np.vdot(one_body, hamiltonian.core) + two_body / 2)


def _dense_density(wavefunction: Wavefunction, name: str, active: Array, size: int) -> Array:
    if name not in wavefunction:
        vectors = cholesky_vectors(wavefunction, f"{name}_cholesky", size, is_symmetric=False)[
            :, active
        ][:, :, active]
        return np.tensordot(vectors, vectors, axes=(0, 0))
    position = np.full(size, -1)
    position[active] = range(len(active))
    dense = np.full((len(active),) * 4, np.nan)
    for indices, values in in_range(wavefunction[name], name, size):
        kept = np.all(position[indices] >= 0, axis=1)
        dense[tuple(position[indices[kept]].T)] = values[kept]
    # A file may hold one element of each symmetric set.
    for order in [(2, 3, 0, 1), (1, 0, 3, 2)][: 1 if name.endswith(("updn", "dnup")) else 2]:
        dense = np.where(np.isnan(dense), dense.transpose(order), dense)
    return np.asarray(np.nan_to_num(dense))


def _of_expansion(wavefunction: Wavefunction, hamiltonian: Hamiltonian) -> float | None:
    if "determinant.list" not in wavefunction or "determinant.coefficient" not in wavefunction:
        return None
    if wavefunction.get("determinant.num", 0) > MOST_ELECTRON_PAIRS // 10:
        raise NotApplicable("it has too many determinants")
    weights = wavefunction["determinant.coefficient"].whole()
    table = determinant_table(wavefunction, wavefunction["determinant.list"].whole())
    if len(table) == 1:
        return None
    if len(weights) != len(table) or not np.any(weights):
        raise NotApplicable("its coefficients are zero, or not one for each determinant")
    frozen = np.all(table, axis=0)
    active = np.flatnonzero(np.any(table & ~frozen, axis=(0, 1)))
    return ActiveSpace(hamiltonian, table, frozen, active).energy(weights)


class ActiveSpace:
    """Determinants and the Hamiltonian, both without the orbitals that are always full or empty."""

    def __init__(
        self, hamiltonian: Hamiltonian, table: Array, frozen: Array, active: Array
    ) -> None:
        # A frozen orbital may lie between active ones, and passing it changes the sign.
        passed = np.cumsum(frozen, axis=1)[:, active] % 2 == 1
        table = (table & ~frozen)[:, :, active]
        self._signs = 1 - 2 * (np.sum(table & passed, axis=(1, 2)) % 2)
        self._electrons = np.nonzero(table.reshape(len(table), -1))[1].reshape(len(table), -1)
        if len(table) * self._electrons.shape[1] ** 2 // 2 > MOST_ELECTRON_PAIRS:
            raise NotApplicable("it has too many determinants")
        self._repulsion = _repulsion_among(hamiltonian, active)
        self._constant, fock = hamiltonian.freeze(frozen)
        self._fock = fock[:, active][:, :, active]

    def energy(self, weights: Array, rotation: Array | None = None) -> float:
        """The rows of `rotation` give other active orbitals in terms of the present ones."""
        fock, repulsion = self._fock, self._repulsion
        if rotation is not None:
            fock, repulsion = (
                rotation @ fock @ rotation.T,
                transformed(repulsion, rotation),
            )
        return self._constant + _expectation(
            self._electrons, self._signs * weights, fock, repulsion
        )


def _expectation(electrons: Array, weights: Array, fock: Array, repulsion: Array) -> float:
    """<H> over determinants that are given as rising lists of spin orbitals, the up ones first.

    Two determinants meet in a term if taking one or two electrons from each leaves the same rest.
    The rest is known by a 64-bit hash, so sorting by that brings all such pairs together.
    """
    size = len(repulsion)
    marks = np.random.default_rng(0).integers(2**63, size=2 * size)[electrons]
    hashes = np.bitwise_xor.reduce(marks, axis=1)

    def element(left: Array, right: Array) -> Array:
        """Both sides have the same spins, since they leave the same rest."""
        (spins, orbitals), others = np.divmod(left.T, size), right.T % size
        if len(orbitals) < 2:
            return fock[spins[0], orbitals[0], others[0]] if len(orbitals) else np.ones(len(left))
        (p, q), (r, s) = orbitals, others
        return np.asarray(repulsion[p, r, q, s] - (spins[0] == spins[1]) * repulsion[p, s, q, r])

    sums = [0.0, 0.0, 0.0]
    for removed in range(min(2, electrons.shape[1]) + 1):
        places = np.array(list(itertools.combinations(range(electrons.shape[1]), removed)), int)
        rests = (hashes[:, None] ^ np.bitwise_xor.reduce(marks[:, places], axis=2)).ravel()
        order = np.argsort(rests)
        rests, taken = rests[order], electrons[:, places].reshape(len(order), removed)[order]
        amplitudes = np.outer(weights, (-1) ** places.sum(axis=1)).ravel()[order]
        left = np.arange(len(rests))
        for gap in itertools.count():
            left = left[left + gap < len(rests)]
            if not len(left := left[rests[left] == rests[left + gap]]):
                break
            sums[removed] += (2 if gap else 1) * np.sum(
                amplitudes[left] * amplitudes[left + gap] * element(taken[left], taken[left + gap])
            )
    return float((sums[1] + sums[2]) / sums[0])
