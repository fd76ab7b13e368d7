"""The expectation value of the square of the total spin."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable
from ..basis import overlap as computed_overlap
from .density_exchange import fields_with_exchange, stored_exchange
from .determinant_tables import determinant_fields
from .expansion import Expansion, determinant_count, has_expansion
from .one_body import DETERMINANTS, determinant_with_density, one_body_density

ONE_DETERMINANT = "one determinant"


def spin_square(wavefunction: Wavefunction) -> float:
    """<S^2> of the determinant expansion, or else of the one determinant that has the density, or
    else of a complete rdm.2e_updn or rdm.2e.

        <S^2> = S_z (S_z + 1) + N_down - sum_pqrs Gamma_updn[p, q, r, s] S[p, s] S[r, q]

    S is the overlap of up with down orbitals, which for restricted ones is 1.
    """
    return spin_square_and_source(wavefunction)[0]


def spin_square_and_source(wavefunction: Wavefunction) -> tuple[float, str]:
    wavefunction.require_real_molecule()
    exchange, source = _exchange(wavefunction)
    up, down = wavefunction.electrons
    projection = (up - down) / 2
    return projection * (projection + 1) + down - exchange, source


def _exchange(wavefunction: Wavefunction) -> tuple[float, str]:
    """The sum over Gamma_updn, and what it is of."""
    has_determinants = has_expansion(wavefunction)
    if has_determinants and determinant_count(wavefunction, 2) > 1:
        return _exchange_of_determinants(wavefunction), "the determinant expansion"
    reasons = []
    try:
        return _exchange_of_determinants(_as_one_determinant(wavefunction)), ONE_DETERMINANT
    except DataError as reason:
        reasons.append(str(reason))
    for name in fields_with_exchange(wavefunction):
        try:
            return stored_exchange(wavefunction, name, _overlap(wavefunction)), name
        except NotApplicable as reason:
            reasons.append(str(reason))
    if has_determinants:
        return _exchange_of_determinants(wavefunction), ONE_DETERMINANT
    raise NotApplicable("; ".join(reasons))


def _exchange_of_determinants(wavefunction: Wavefunction) -> float:
    expansion = Expansion.of(wavefunction)
    overlap = _overlap(wavefunction)
    return _active_exchange(expansion, overlap) + _frozen_exchange(expansion, overlap)


def _as_one_determinant(wavefunction: Wavefunction) -> Wavefunction:
    gamma, origin = one_body_density(wavefunction)
    if origin == DETERMINANTS:
        return wavefunction
    determinant = determinant_with_density(wavefunction, gamma)
    if determinant is None:
        raise NotApplicable(f"{origin} is not of one determinant, and there is no expansion")
    fields = determinant_fields(np.array([determinant]), np.ones(1), wavefunction.orbital_count)
    return wavefunction.changed(fields)


def _overlap(wavefunction: Wavefunction) -> Array | None:
    """S with the axes (MO, MO), or None for restricted orbitals.

    Between spins, a stored mo_1e_int.overlap may have zeros.
    """
    if not wavefunction.is_unrestricted:
        return None
    coefficients = wavefunction["mo.coefficient"]
    of_aos = wavefunction.get("ao_1e_int.overlap")
    if of_aos is None:
        of_aos = computed_overlap(wavefunction)
    return np.asarray(coefficients @ of_aos @ coefficients.T)


def _active_exchange(expansion: Expansion, overlap: Array | None) -> float:
    """The sum for two electrons that are not frozen: within determinants, and between them."""
    kernels = expansion.kernels
    up_down = kernels.pair_occupations()[2]
    if overlap is None:
        return float(np.trace(up_down)) + 2 * kernels.spin_exchange(None)
    among_active = overlap[np.ix_(expansion.active, expansion.active)]
    return float(np.sum(up_down * among_active**2)) + 2 * kernels.spin_exchange(among_active)


def _frozen_exchange(expansion: Expansion, overlap: Array | None) -> float:
    """A frozen electron in c gives (S gamma S)[c, c], with the gamma of the other spin.

    A pair of frozen electrons is met from both sides, so each side has half of it.
    """
    if not np.any(expansion.frozen):
        return 0.0
    gamma = expansion.one_body()
    total = 0.0
    for spin, other in ((0, 1), (1, 0)):
        others = gamma[other] - np.diag(expansion.frozen[other].astype(float)) / 2
        if overlap is not None:
            others = overlap @ others @ overlap
        total += float(np.diag(others)[expansion.frozen[spin]].sum())
    return total
