"""Two-body density matrices and amplitudes, as sparse fields.

PySCF's Γ_pqrs = ⟨p† r† s q⟩ is in chemists' order, and ours is in physicists'.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import OTHER_ORDER, single_determinant
from ..._support import Array, DataError
from .back_to_pyscf import spin_sets

NEGLIGIBLE = 1e-14
Block = tuple[Array, list[Array]]  # values, and the orbitals along each of their axes


def sparse(blocks: list[Block]) -> Stream:
    chunks = []
    for values, orbitals in blocks:
        places = np.nonzero(np.abs(values) > NEGLIGIBLE)
        indices = np.column_stack([axis[at] for axis, at in zip(orbitals, places)])
        chunks.append((indices, np.asarray(values)[places]))
    return Stream(lambda: chunks)


def _two_body_block(two: Array, first: Array, second: Array) -> Block:
    """PySCF's Γ_pqrs, with pq among the first orbitals and rs among the second, as ours (p, r, q, s)."""
    return two.transpose(OTHER_ORDER), [first, second, first, second]


def two_body_stream(two: Any, orbitals: Sequence[Array]) -> Stream:
    """rdm.2e from PySCF's Γ over one set of orbitals, or from its up-up, up-down and down-down
    parts over a set for each spin."""
    if len(orbitals) == 1:
        return sparse([_two_body_block(two, orbitals[0], orbitals[0])])
    up, down = orbitals
    up_up, up_down, down_down = two
    blocks = [
        _two_body_block(up_up, up, up),
        _two_body_block(up_down, up, down),
        _two_body_block(up_down.transpose(2, 3, 0, 1), down, up),
        _two_body_block(down_down, down, down),
    ]
    return sparse(blocks)


def determinant_density_fields(result: Wavefunction) -> dict[str, Any]:
    """Of a single determinant: γ = Σ_σ γ^σ and Γ_pqrs = γ_pq γ_rs − Σ_σ γ^σ_ps γ^σ_rq."""
    result.require_real_molecule()
    table, _ = single_determinant(result)
    occupied = np.flatnonzero(np.any(table, axis=0))
    by_spin = np.array([np.diag(row[occupied].astype(float)) for row in table])
    one = by_spin.sum(axis=0)
    two = np.einsum("pq,rs->pqrs", one, one) - np.einsum("xps,xrq->pqrs", by_spin, by_spin)
    occupations = np.count_nonzero(table, axis=0).astype(float)
    return {"rdm.1e": np.diag(occupations), "rdm.2e": two_body_stream(two, [occupied])}


def amplitude_fields(calculation: Any, result: Wavefunction) -> dict[str, Any]:
    """t1 with the axes (i, a) and t2 with (i, j, a, b), for holes i, j and particles a, b.

    An unrestricted calculation has a t1 for each spin, and t2 for up-up, up-down and down-down.
    """
    if getattr(calculation, "t1", None) is None:
        raise DataError("only a coupled-cluster calculation has amplitudes")
    if result.is_unrestricted:
        not_frozen = calculation.get_frozen_mask()
        singles = calculation.t1
        doubles = calculation.t2
    else:
        not_frozen = [calculation.get_frozen_mask()]
        singles = [calculation.t1]
        doubles = [calculation.t2]

    holes = []
    particles = []
    for orbitals, mask, t1 in zip(spin_sets(result), not_frozen, singles):
        correlated = orbitals[mask]
        holes.append(correlated[: len(t1)])
        particles.append(correlated[len(t1) :])
    single_blocks = [(t1, [i, a]) for t1, i, a in zip(singles, holes, particles)]
    double_blocks = []
    for t2, (first, second) in zip(doubles, [(0, 0), (0, 1), (1, 1)]):
        axes = [holes[first], holes[second], particles[first], particles[second]]
        double_blocks.append((t2, axes))
    return {
        "amplitude.single_exp": sparse(single_blocks),
        "amplitude.double_exp": sparse(double_blocks),
    }
