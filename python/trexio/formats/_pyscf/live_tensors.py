"""What a live PySCF calculation gives on request: integrals, density matrices and amplitudes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._model import Stream, Wavefunction
from ..._physics import (
    OTHER_ORDER,
    one_electron_integrals,
    packed_stream,
    single_determinant,
    to_mole,
)
from ..._support import Array, DataError, extra
from .back_to_pyscf import spin_sets
from .saved_results import NEGLIGIBLE

Block = tuple[Array, list[Array]]  # values, and the orbitals along each of their axes


def is_coupled_cluster(calculation: Any) -> bool:
    return hasattr(calculation, "t2")


def has_active_space(calculation: Any) -> bool:
    return hasattr(calculation, "ncas")


def ci_vectors(calculation: Any) -> Any:
    """One for each root, however many there are."""
    return calculation.ci if isinstance(calculation.ci, (list, tuple)) else [calculation.ci]


def _sparse(blocks: list[Block]) -> Stream:
    chunks = []
    for values, orbitals in blocks:
        places = np.nonzero(np.abs(values) > NEGLIGIBLE)
        indices = np.column_stack([axis[at] for axis, at in zip(orbitals, places)])
        chunks.append((indices, np.asarray(values)[places]))
    return Stream(lambda: chunks)


def integral_fields(result: Wavefunction) -> dict[str, Any]:
    """A matrix M over PySCF's AOs is T M Tᵀ over ours and (C T) M (C T)ᵀ over the MOs.

    C is mo.coefficient, and our AOs = T @ PySCF's.
    """
    result.require_real_molecule()
    mole, matrix = to_mole(result)
    orbitals = result["mo.coefficient"] @ matrix
    names = ["overlap", "kinetic", "potential_n_e", "core_hamiltonian"]
    if "ecp.exponent" in result:
        names.append("ecp")
    fields: dict[str, Any] = {}
    for name in names:
        integrals = one_electron_integrals(result, mole, name)
        fields[f"ao_1e_int.{name}"] = matrix @ integrals @ matrix.T
        fields[f"mo_1e_int.{name}"] = orbitals @ integrals @ orbitals.T
    ao2mo = extra("pyscf.ao2mo")
    eightfold = ao2mo.restore(8, ao2mo.full(mole, orbitals.T), len(orbitals))
    fields["mo_2e_int.eri"] = packed_stream(eightfold, len(orbitals))
    return fields


def _active_space_densities(calculation: Any) -> tuple[Array, Array, Array]:
    """The core and active orbitals, and γ and Γ of the first root over them."""
    core = calculation.ncore
    active = calculation.ncas
    vector = ci_vectors(calculation)[0]
    one, two = extra("pyscf.fci.direct_spin1").make_rdm12(vector, active, calculation.nelecas)
    with_core = extra("pyscf.mcscf.addons")._make_rdm12_on_mo
    one, two = with_core(one, two, core, active, core + active)
    return np.arange(core + active), one, two


def _determinant_densities(result: Wavefunction) -> tuple[Array, Array, Array]:
    """The occupied orbitals, and over them γ = Σ_σ γ^σ and Γ_pqrs = γ_pq γ_rs − Σ_σ γ^σ_ps γ^σ_rq."""
    table, _ = single_determinant(result)
    occupied = np.flatnonzero(np.any(table, axis=0))
    by_spin = np.array([np.diag(row[occupied].astype(float)) for row in table])
    one = by_spin.sum(axis=0)
    two = np.einsum("pq,rs->pqrs", one, one) - np.einsum("xps,xrq->pqrs", by_spin, by_spin)
    return occupied, one, two


def _two_body_block(two: Array, first: Array, second: Array) -> Block:
    """PySCF's Γ_pqrs, with pq among the first orbitals and rs among the second, as ours (p, r, q, s)."""
    return two.transpose(OTHER_ORDER), [first, second, first, second]


def _unrestricted_density_fields(calculation: Any, result: Wavefunction) -> dict[str, Any]:
    up, down = spin_sets(result)
    one_up, one_down = calculation.make_rdm1()
    up_up, up_down, down_down = calculation.make_rdm2()
    one_body = np.zeros((result.orbital_count, result.orbital_count))
    one_body[np.ix_(up, up)] = one_up
    one_body[np.ix_(down, down)] = one_down
    blocks = [
        _two_body_block(up_up, up, up),
        _two_body_block(up_down, up, down),
        _two_body_block(up_down.transpose(2, 3, 0, 1), down, up),
        _two_body_block(down_down, down, down),
    ]
    return {"rdm.1e": one_body, "rdm.2e": _sparse(blocks)}


def density_fields(calculation: Any, result: Wavefunction) -> dict[str, Any]:
    """The one-body matrix γ and the two-body matrix Γ over the MOs, summed over spin.

    PySCF's Γ_pqrs = ⟨p† r† s q⟩ is in chemists' order, and ours is in physicists'.
    """
    result.require_real_molecule()
    if is_coupled_cluster(calculation) and result.is_unrestricted:
        return _unrestricted_density_fields(calculation, result)
    if is_coupled_cluster(calculation):
        orbitals = np.arange(result.orbital_count)
        one = calculation.make_rdm1()
        two = calculation.make_rdm2()
    elif has_active_space(calculation):
        orbitals, one, two = _active_space_densities(calculation)
    else:
        orbitals, one, two = _determinant_densities(result)
    one_body = np.zeros((result.orbital_count, result.orbital_count))
    one_body[np.ix_(orbitals, orbitals)] = one
    return {"rdm.1e": one_body, "rdm.2e": _sparse([_two_body_block(two, orbitals, orbitals)])}


def amplitude_fields(calculation: Any, result: Wavefunction) -> dict[str, Any]:
    """t1 with the axes (i, a) and t2 with (i, j, a, b), for holes i, j and particles a, b.

    An unrestricted calculation has a t1 for each spin, and t2 for up-up, up-down and down-down.
    """
    if not is_coupled_cluster(calculation):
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
        "amplitude.single_exp": _sparse(single_blocks),
        "amplitude.double_exp": _sparse(double_blocks),
    }
