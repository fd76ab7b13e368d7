"""The exchange of an up with a down electron, from a stored two-body density matrix."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable
from .density_matrices import has_two_body, two_body_terms, two_body_vectors
from .one_body import TRACE_TOLERANCE

OPPOSITE_SPINS, ALL_SPINS = "rdm.2e_updn", "rdm.2e"


def fields_with_exchange(wavefunction: Wavefunction) -> list[str]:
    return [name for name in (OPPOSITE_SPINS, ALL_SPINS) if has_two_body(wavefunction, name)]


def stored_exchange(wavefunction: Wavefunction, name: str, overlap: Array | None) -> float:
    """sum_pqrs Gamma_updn[p, q, r, s] S[p, s] S[q, r]. Restricted orbitals have no overlap S."""
    up, down = wavefunction.electrons
    if overlap is None:
        overlap = np.eye(wavefunction.orbital_count)
    if name in wavefunction:
        trace, exchange = _sums_of_terms(wavefunction, name, overlap)
    else:
        trace, exchange = _sums_of_vectors(wavefunction, name, overlap)
    if name == ALL_SPINS and not wavefunction.is_unrestricted:
        like_pairs = up * (up - 1) + down * (down - 1)  # exchanging each of them gives -1
        trace -= like_pairs
        exchange += like_pairs
    # The down-up pairs may be there besides the up-down ones.
    for copies in (2,) if name == ALL_SPINS else (1, 2):
        if abs(trace - copies * up * down) <= TRACE_TOLERANCE and np.isfinite(exchange):
            return exchange / copies
    raise NotApplicable(f"{name} is not that of {up} up and {down} down electrons")


def _sums_of_terms(wavefunction: Wavefunction, name: str, overlap: Array) -> tuple[float, float]:
    """The trace and the exchange. Among unrestricted orbitals, only opposite spins count."""
    spins = wavefunction.spins
    trace = exchange = 0.0
    for indices, values in two_body_terms(wavefunction, name):
        p, q, r, s = indices.T
        weights = values
        if wavefunction.is_unrestricted:
            keeps_spins = (spins[p] == spins[r]) & (spins[q] == spins[s])
            weights = values * (keeps_spins & (spins[p] != spins[q]))
        trace += float(weights[(p == r) & (q == s)].sum())
        exchange += float(weights @ (overlap[p, s] * overlap[q, r]))
    return trace, exchange


def _sums_of_vectors(wavefunction: Wavefunction, name: str, overlap: Array) -> tuple[float, float]:
    """As _sums_of_terms, for Gamma[p, q, r, s] = sum_a G[a, p, q] G[a, r, s]."""
    vectors = two_body_vectors(wavefunction, name, len(overlap))
    blocks = [vectors]
    if wavefunction.is_unrestricted:
        up_down = np.less.outer(wavefunction.spins, wavefunction.spins)
        blocks = [vectors * up_down, vectors * up_down.T]
    trace = exchange = 0.0
    for block in blocks:
        trace += float(np.vdot(block, block))
        exchange += float(np.vdot(block, overlap @ block.transpose(0, 2, 1) @ overlap))
    return trace, exchange
