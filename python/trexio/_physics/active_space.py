"""Finds the active orbitals that a CI vector refers to, when others were printed in their place."""

from __future__ import annotations

import itertools

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable, largest
from ..basis import Basis, analytic_overlap
from .energy import ActiveSpace
from .hamiltonian import ComputedHamiltonian

# Between two density matrices over the same orbitals, given the digits that are printed.
AGREEMENT = 1e-4


def _lowest_signs(space: ActiveSpace, vectors: Array, weights: Array, signs: Array) -> Array:
    """Flips one or two signs at a time for as long as the energy falls."""

    def energy(signs: Array) -> float:
        return sum(space.energy(state, vectors * signs @ vectors.T) for state in weights)

    flips = [
        *itertools.combinations(range(len(signs)), 1),
        *itertools.combinations(range(len(signs)), 2),
    ]
    lowest, has_fallen = energy(signs), True
    while has_fallen:
        has_fallen = False
        for flip in flips:
            trial = np.where(np.isin(range(len(signs)), flip), -signs, signs)
            if (value := energy(trial)) < lowest - 1e-9:
                lowest, signs, has_fallen = value, trial, True
    return signs


def recover_active_orbitals(
    wavefunction: Wavefunction,
    core: int,
    natural: Array,
    density: Array,
    table: Array,
    weights: Array,
) -> None:
    """`density` is over the lost orbitals, so its eigenvectors lead to them from the natural ones.

    That leaves the sign of each natural orbital open, and the right signs give the lowest energy.
    """
    active = np.arange(core, core + len(density))
    occupations, vectors = (part[..., ::-1] for part in np.linalg.eigh(density))
    orbitals = wavefunction["mo.coefficient"].copy()
    if len(natural) <= active[-1]:
        raise NotApplicable("its orbitals were rotated before they were printed")
    in_natural = orbitals[active] @ analytic_overlap(Basis(wavefunction)) @ natural[active].T
    if largest(in_natural * occupations @ in_natural.T - density) < AGREEMENT:
        return
    vectors = vectors * np.where(np.sum(vectors * in_natural, axis=0) < 0, -1, 1)
    orbitals[active] = vectors @ natural[active]
    try:
        hamiltonian = ComputedHamiltonian(
            wavefunction.changed({"mo.coefficient": orbitals}), table[0]
        )
    except NotApplicable as reason:
        raise NotApplicable(
            f"its orbitals were rotated before they were printed; as to finding them again, {reason}"
        ) from None
    frozen = np.tile(np.arange(table.shape[2]) < core, (2, 1))
    signs = _lowest_signs(
        ActiveSpace(hamiltonian, table, frozen, active), vectors, weights, np.ones(len(active))
    )
    orbitals[active] = vectors * signs @ natural[active]
    wavefunction.fields["mo.coefficient"] = orbitals
    for name in ("mo.energy", "mo.symmetry"):
        wavefunction.fields.pop(name, None)
    wavefunction.notes.append(
        "the printed active orbitals are not those of the CI vector, which were rebuilt from the natural ones"
    )
