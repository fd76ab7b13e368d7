"""The energy of a sum of determinants: E = sum_IJ c_I c_J <I|H|J> / sum_IJ c_I c_J <I|J>."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._support import Array
from .expansion import DOWN_DOWN, UP_DOWN, UP_UP, Expansion
from .hamiltonian import Hamiltonian
from .pair_integrals import PairIntegrals, pair_count
from .repulsion import Chunk

# The integrals of this many active orbitals take 0.8 gigabytes as a dense matrix.
MOST_DENSE_ORBITALS = 140


def expectation_of(hamiltonian: Hamiltonian, expansion: Expansion) -> float:
    hamiltonian.require_orbitals(expansion.used)
    constant, fock = hamiltonian.freeze(expansion.frozen)
    active = expansion.active
    if len(active) == 0:
        return constant
    integrals = hamiltonian.pair_integrals(active)
    return constant + active_energy(expansion, fock[:, active][:, :, active], integrals)


def active_energy(expansion: Expansion, fock: Array, integrals: PairIntegrals) -> float:
    """sum gamma[s, p, q] F[s, p, q] + 1/2 sum Gamma[p, q, r, s] <pq|rs>, among active orbitals.

    Where the integrals fit in memory, the kernels look each one up. Otherwise they give the
    elements of Gamma that are not zero, and only the integrals for those are fetched.
    """
    kernels = expansion.kernels
    one_electron = float(np.sum(expansion.active_one_body() * fock))
    size = len(expansion.active)
    if size > MOST_DENSE_ORBITALS:
        return one_electron + integrals.contract(_all_terms(expansion))
    dense = integrals.rows(0, pair_count(size))
    within_determinants = integrals.contract_with(dense, _diagonal_terms(expansion))
    between = sum(kernels.repulsion(taken, dense) for taken in (UP_UP, DOWN_DOWN, UP_DOWN))
    return one_electron + within_determinants + 2 * between


def _diagonal_terms(expansion: Expansion) -> Iterator[Chunk]:
    """Indices and weights of <pq|rs>: <n_p n_q> for <pq|pq>, and for like spins less <pq|qp>."""
    up_up, down_down, up_down = expansion.kernels.pair_occupations()
    like = up_up + down_down
    p, q = np.indices(like.shape).reshape(2, -1)
    yield np.column_stack([p, q, p, q]), (like + up_down).ravel()
    yield np.column_stack([p, q, q, p]), -like.ravel()


def _all_terms(expansion: Expansion) -> Iterator[Chunk]:
    """As _diagonal_terms, and those between determinants, where a pair counts for both orders."""
    yield from _diagonal_terms(expansion)
    for taken in (UP_UP, DOWN_DOWN, UP_DOWN):
        for indices, values in expansion.kernels.density(taken):
            yield indices, 2 * values
            if taken != UP_DOWN:
                yield indices[:, [0, 1, 3, 2]], -2 * values
