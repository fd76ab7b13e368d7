"""Finds the active orbitals that a CI vector refers to, when others were printed in their place."""

from __future__ import annotations

import itertools

import numpy as np

from .._model import Wavefunction
from .._support import Array, NotApplicable, largest
from ..basis import Basis, analytic_overlap
from .computed_hamiltonian import ComputedHamiltonian
from .density_matrices import dense_two_body
from .determinant_tables import determinant_fields
from .expansion_density import expansion_densities
from .hamiltonian import Hamiltonian
from .repulsion import OTHER_ORDER, transformed

# Between two density matrices over the same orbitals, given the digits that are printed.
AGREEMENT = 1e-4
# How far from orthogonal the overlap of two sets of orbitals that span one space may be.
SAME_SPACE = 1e-3
# In hartree. A smaller fall of the energy is rounding.
SMALLEST_FALL = 1e-9

ROTATED = "its orbitals were rotated before they were printed"


def recover_active_orbitals(
    wavefunction: Wavefunction,
    core: int,
    natural: Array,
    density: Array,
    table: Array,
    weights: Array,
) -> None:
    """Puts the lost orbitals in place of the printed active ones, unless those fit the density.

    The active orbitals follow the first `core` ones. The axes are (MO, AO) for the `natural`
    orbitals, fullest first; (active, active) for the one-body `density`; (determinant, spin, MO)
    for the `table`; and (state, determinant) for the `weights`.

    The density is over the lost orbitals, so with density = V diag(occupations) V^T,

        lost[p] = sum_k V[p, k] sign[k] natural[k].

    That leaves the sign of each natural orbital open, and the right signs give the lowest energy.
    """
    active = np.arange(core, core + len(density))
    occupations, vectors = _fullest_first(density)
    orbitals = wavefunction["mo.coefficient"].copy()
    if min(len(natural), len(orbitals)) <= active[-1]:
        raise NotApplicable(ROTATED)
    overlap = analytic_overlap(Basis(wavefunction))
    printed_in_natural = orbitals[active] @ overlap @ natural[active].T
    density_over_printed = (printed_in_natural * occupations) @ printed_in_natural.T
    if largest(density_over_printed - density) < AGREEMENT:
        return
    if largest(printed_in_natural @ printed_in_natural.T - np.eye(len(active))) > SAME_SPACE:
        raise NotApplicable(f"{ROTATED}, and the natural orbitals span another space")

    # The search starts from the signs that come closest to the printed orbitals.
    likeness = np.sum(vectors * printed_in_natural, axis=0)
    vectors = vectors * np.where(likeness < 0, -1, 1)
    orbitals[active] = vectors @ natural[active]
    first_guess = wavefunction.changed({"mo.coefficient": orbitals})
    try:
        hamiltonian = ComputedHamiltonian(first_guess, table[0])
    except NotApplicable as reason:
        raise NotApplicable(f"{ROTATED}; as to finding them again, {reason}") from None
    up, down = np.count_nonzero(table[0], axis=1)
    first_guess.fields |= {"electron.up_num": up, "electron.dn_num": down}
    gamma, pairs = _summed_densities(first_guess, active, table, weights)
    signs = _lowest_signs(hamiltonian, active, vectors, gamma, pairs)

    orbitals[active] = (vectors * signs) @ natural[active]
    wavefunction.fields["mo.coefficient"] = orbitals
    for name in ("mo.energy", "mo.symmetry"):
        wavefunction.fields.pop(name, None)
    wavefunction.notes.append(
        "the printed active orbitals are not those of the CI vector, which were rebuilt from the natural ones"
    )


def _fullest_first(density: Array) -> tuple[Array, Array]:
    """The eigenvalues in falling order, and the eigenvectors in columns."""
    occupations, vectors = np.linalg.eigh(density)
    return occupations[::-1], vectors[:, ::-1]


def _summed_densities(
    wavefunction: Wavefunction, active: Array, table: Array, weights: Array
) -> tuple[Array, Array]:
    """gamma and Gamma among the active orbitals, summed over the spins and the states."""
    size = wavefunction.orbital_count
    gamma = np.zeros((len(active),) * 2)
    pairs = np.zeros((len(active),) * 4)
    for coefficients in weights:
        state = wavefunction.changed(determinant_fields(table, coefficients, size))
        state.fields |= expansion_densities(state, two_body=True)
        gamma += state["rdm.1e"][np.ix_(active, active)]
        for name, weight in (("rdm.2e_upup", 1), ("rdm.2e_dndn", 1), ("rdm.2e_updn", 2)):
            pairs += weight * dense_two_body(state, name, active, size)
    return gamma, pairs


def _lowest_signs(
    hamiltonian: Hamiltonian, active: Array, vectors: Array, gamma: Array, pairs: Array
) -> Array:
    """Flips one or two signs at a time for as long as the energy of the densities falls.

    The orbitals of the Hamiltonian have all signs +1. Other signs rotate them by V diag(signs) V^T.
    """
    is_core = np.arange(len(hamiltonian.core)) < active[0]
    _, fock = hamiltonian.freeze(np.array([is_core, is_core]))
    one_electron = fock[0][np.ix_(active, active)]
    two_electron = hamiltonian.repulsion(active).transpose(OTHER_ORDER)

    def energy(signs: Array) -> float:
        rotation = (vectors * signs) @ vectors.T
        of_one = np.vdot(gamma, rotation @ one_electron @ rotation.T)
        return float(of_one + np.vdot(pairs, transformed(two_electron, rotation)) / 2)

    orbitals = range(len(vectors))
    single_flips = [[k] for k in orbitals]
    double_flips = [list(pair) for pair in itertools.combinations(orbitals, 2)]
    signs = np.ones(len(vectors))
    lowest = energy(signs)
    has_fallen = True
    while has_fallen:
        has_fallen = False
        for flip in single_flips + double_flips:
            trial = signs.copy()
            trial[flip] *= -1
            trial_energy = energy(trial)
            if trial_energy < lowest - SMALLEST_FALL:
                signs = trial
                lowest = trial_energy
                has_fallen = True
    return signs
