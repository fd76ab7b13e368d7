"""The energy of stored density matrices."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import NotApplicable
from .density_matrices import dense_two_body, one_body_density, two_body_parts, two_body_trace
from .hamiltonian import Hamiltonian
from .repulsion import OTHER_ORDER


def energy_of_densities(wavefunction: Wavefunction, hamiltonian: Hamiltonian) -> float | None:
    """E = constant + sum_ij gamma[i, j] h[i, j] + 1/2 sum_ijkl Gamma[i, j, k, l] <ij|kl>

    It is None if no two-body matrix Gamma is stored.
    """
    parts = two_body_parts(wavefunction)
    if not parts:
        return None
    one_body, origin = one_body_density(wavefunction)
    electrons = sum(wavefunction.electrons)
    pairs = sum(weight * two_body_trace(wavefunction, name) for name, weight in parts.items())
    traces = [np.trace(one_body), pairs]
    expected = [electrons, electrons * (electrons - 1)]
    is_stored = origin.startswith("rdm")
    if not is_stored or not np.allclose(traces, expected, atol=1e-3):
        raise NotApplicable(
            f"they are incomplete, as their traces are not those of {electrons} electrons"
        )

    active = np.flatnonzero(np.any(one_body, axis=0))
    integrals = hamiltonian.active_repulsion(active).transpose(OTHER_ORDER)
    size = len(one_body)
    two_electron = 0.0
    for name, weight in parts.items():
        # No name for the dense matrix, so that only one at a time takes memory.
        part = np.vdot(dense_two_body(wavefunction, name, active, size), integrals)
        two_electron += weight * part
    one_electron = np.vdot(one_body, hamiltonian.core)
    return float(hamiltonian.constant + one_electron + two_electron / 2)
