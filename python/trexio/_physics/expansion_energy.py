"""The energy of a sum of determinants: E = sum_IJ c_I c_J <I|H|J> / sum_IJ c_I c_J <I|J>."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._support import Array, track
from .expansion import DOWN_DOWN, UP_DOWN, UP_UP, Expansion
from .hamiltonian import Hamiltonian
from .pair_integrals import PairIntegrals
from .repulsion import Chunk

TWO_ELECTRONS = (UP_UP, DOWN_DOWN, UP_DOWN)

# Fetching the integral for one term costs about as much as this many elements of the whole matrix.
COST_OF_A_TERM = 50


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

    The kernels look the integrals up, in one window of their matrix after the other. If there are
    several windows but few terms, the kernels give the terms, and only their integrals are fetched.
    """
    kernels = expansion.kernels
    energy = float(np.sum(expansion.active_one_body() * fock))
    windows = integrals.windows()
    if len(windows) > 1:
        terms = sum(map(kernels.pair_count, TWO_ELECTRONS))
        if terms * COST_OF_A_TERM < integrals.pairs**2:
            return energy + integrals.contract(_all_terms(expansion))
    within_determinants = list(_diagonal_terms(expansion))
    for start, stop in track(windows, "windows of integrals", len(windows)):
        window = np.ascontiguousarray(integrals.rows(start, stop, stop))
        energy += integrals.contract_window(window, within_determinants)
        energy += 2 * sum(kernels.repulsion(taken, window) for taken in TWO_ELECTRONS)
        del window  # or two would be in memory at once
    return energy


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
    for taken in TWO_ELECTRONS:
        for indices, values in expansion.kernels.density(taken):
            yield indices, 2 * values
            if taken != UP_DOWN:
                yield indices[:, [0, 1, 3, 2]], -2 * values
