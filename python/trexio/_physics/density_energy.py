"""The energy of stored density matrices."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable, track
from .density_matrices import two_body_parts, two_body_terms, two_body_trace, two_body_vectors
from .hamiltonian import Hamiltonian
from .one_body import TRACE_TOLERANCE, stored_one_body
from .pair_integrals import MOST_ELEMENTS_IN_MEMORY, PairIntegrals, pair_table
from .repulsion import Chunk, chunks_among


def complete_one_body(wavefunction: Wavefunction) -> Array:
    """The stored gamma, if both it and the stored Gamma count all electrons."""
    parts = two_body_parts(wavefunction)
    if not parts:
        raise NotApplicable("there is no two-body density matrix")
    electrons = sum(wavefunction.electrons)
    pairs = sum(weight * two_body_trace(wavefunction, name) for name, weight in parts.items())
    expected = [electrons, electrons * (electrons - 1)]
    for gamma in stored_one_body(wavefunction).values():
        if np.allclose([np.trace(gamma), pairs], expected, atol=TRACE_TOLERANCE):
            return gamma
    raise NotApplicable(
        f"they are incomplete, as their traces are not those of {electrons} electrons"
    )


def contracted_densities(wavefunction: Wavefunction, hamiltonian: Hamiltonian) -> float:
    """E = constant + sum_ij gamma[i, j] h[i, j] + 1/2 sum_ijkl Gamma[i, j, k, l] <ij|kl>"""
    gamma = complete_one_body(wavefunction)
    active = np.flatnonzero(np.any(gamma, axis=0))
    hamiltonian.require_orbitals(active)
    integrals = hamiltonian.pair_integrals(active)
    two_electron = integrals.contract(_sparse_terms(wavefunction, active))
    for name, weight in two_body_parts(wavefunction).items():
        if name not in wavefunction:
            vectors = two_body_vectors(wavefunction, name, len(gamma))[:, active][:, :, active]
            two_electron += weight * _contracted_vectors(vectors, integrals)
    one_electron = np.vdot(gamma, hamiltonian.core)
    return float(hamiltonian.constant + one_electron + two_electron / 2)


def _sparse_terms(wavefunction: Wavefunction, active: Array) -> Iterator[Chunk]:
    size = wavefunction.orbital_count
    for name, weight in two_body_parts(wavefunction).items():
        if name in wavefunction:
            for indices, values in chunks_among(two_body_terms(wavefunction, name), active, size):
                yield indices, weight * values


def _contracted_vectors(vectors: Array, integrals: PairIntegrals) -> float:
    """sum_aijkl G[a, i, j] G[a, k, l] (ik|jl), for one pair of i and k at a time."""
    by_orbital = np.ascontiguousarray(vectors.transpose(1, 0, 2))  # axes (i, vector, j)
    high, low = np.tril_indices(integrals.orbitals)
    table = pair_table(integrals.orbitals)
    step = 1 + MOST_ELEMENTS_IN_MEMORY // max(integrals.pairs, 1)
    total = 0.0
    for start in range(0, integrals.pairs, step):
        rows = integrals.rows(start, min(start + step, integrals.pairs), integrals.pairs)
        for row, i, k in track(zip(rows, high[start:], low[start:]), "density matrix", len(rows)):
            term = float(np.vdot(by_orbital[i] @ row[table], by_orbital[k]))
            total += term if i == k else 2 * term
    return total
