"""The integrals of an export: stored ones over the MOs or the AOs, or else computed ones."""

from __future__ import annotations

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import (
    OTHER_ORDER,
    ComputedHamiltonian,
    Hamiltonian,
    LowerSymmetry,
    StoredHamiltonian,
    packed_stream,
    single_determinant,
    to_mole,
)
from ..._support import Array, NotApplicable, extra


def _renumbered(packed: Array, orbitals: Array) -> Stream:
    """Each (pq|rs) of a packed array over some orbitals, with their numbers among all MOs."""
    stream = packed_stream(packed, len(orbitals))
    return Stream(
        lambda: ((orbitals[indices][:, OTHER_ORDER], values) for indices, values in stream)
    )


def _packed(dense: Array) -> Array:
    """(pq|rs) with p ≥ q, r ≥ s and pq ≥ rs."""
    p, q = np.tril_indices(len(dense))
    by_pairs = dense[p, q][:, p, q]
    return np.asarray(by_pairs[np.tril_indices(len(p))])


def _stored(wavefunction: Wavefunction, level: str, is_needed: Array) -> StoredHamiltonian:
    hamiltonian = StoredHamiltonian(wavefunction, level)
    hamiltonian.require_orbitals(is_needed)
    return hamiltonian


def _computed(wavefunction: Wavefunction, written: Array) -> tuple[Hamiltonian, Stream]:
    occupied, _ = single_determinant(wavefunction)
    hamiltonian = ComputedHamiltonian(wavefunction, occupied)
    mole, _ = to_mole(wavefunction)
    ao2mo = extra("pyscf.ao2mo")
    packed = ao2mo.restore(8, ao2mo.full(mole, hamiltonian.orbitals[written].T), len(written))
    wavefunction.notes.append("the two-electron integrals are computed from the basis")
    return hamiltonian, _renumbered(packed, written)


def integrals_for(
    wavefunction: Wavefunction, is_needed: Array, written: Array
) -> tuple[Hamiltonian, Stream]:
    """A Hamiltonian that covers the needed MOs, and one (pq|rs) of each symmetric set among at
    least the written ones."""
    try:
        over_mos = _stored(wavefunction, "mo", is_needed)
    except LowerSymmetry:
        raise
    except NotApplicable as reason:
        lack = reason
    else:
        return over_mos, Stream(over_mos.distinct)
    try:
        over_aos = _stored(wavefunction, "ao", is_needed)
    except LowerSymmetry:
        raise
    except NotApplicable:
        pass
    else:
        return over_aos, _renumbered(_packed(over_aos.repulsion(written)), written)
    try:
        return _computed(wavefunction, written)
    except NotApplicable as reason:
        raise NotApplicable(f"no integrals: {lack}; as to computing them, {reason}") from None
