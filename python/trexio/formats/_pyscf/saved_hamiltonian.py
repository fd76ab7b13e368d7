"""The Hamiltonian behind a checkpoint, which does not state it but has an energy to test it by."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..._model import Wavefunction
from ..._physics import single_determinant, to_mole
from ..._support import Array, DataError, extra
from .._hartree_fock import CONVERGED_GRADIENT, over_orbitals
from .active_space import ActiveSpace, Root
from .own_hamiltonian import describe, one_electron_fields

SAME_ENERGY = 1e-6  # hartree
MOST_AOS = 300  # beyond this, the test would take much longer than the import
UNKNOWN = (
    "terms that the checkpoint does not state, such as a functional, density fitting or a field"
)


def _candidates(mole: Any) -> list[Any]:
    """SCF objects with the plain Hamiltonian and with X2C."""
    plain = extra("pyscf.scf.uhf").UHF(mole)
    plain.max_memory = 0  # one build needs no stored integrals
    return [plain] if mole.has_ecp() else [plain, plain.sfx2c1e()]


def _add_x2c(result: Wavefunction, found: Any, matrix: Array) -> None:
    if getattr(found, "with_x2c", None):
        core = matrix @ found.get_hcore() @ matrix.T
        result.fields |= one_electron_fields(result, "core_hamiltonian", core)
        describe(result, "The Hamiltonian has X2C, which reproduces the energy in the checkpoint")


def _mean_field_that_gives(mole: Any, densities: Array, energy: float) -> tuple[Any, Array]:
    """The plain or the X2C one, or None; and J − K. That and `densities` are (spin, AO, AO)."""
    candidates = _candidates(mole)
    potential = candidates[0].get_veff(mole, densities)
    for candidate in candidates:
        if abs(candidate.energy_tot(densities, vhf=potential) - energy) < SAME_ENERGY:
            return candidate, potential
    return None, potential


def add_tested_hamiltonian(result: Wavefunction, occupied: Array | None, energy: Any) -> Any:
    """Finds the Hamiltonian under which a determinant, with the axes (spin, MO), has this energy.

    Without a determinant, it is that of the occupations. Returns an SCF object with this
    Hamiltonian, or None, and then the file says that it is not known.
    """
    untested = (
        "the checkpoint does not state its Hamiltonian or functional, and they are not tested"
    )
    if energy is None or result["mo.coefficient"].shape[1] > MOST_AOS:
        result.notes.append(untested)
        return None
    try:
        result.require_real_molecule()
        mole, matrix = to_mole(result)
        is_scf = occupied is None
        if occupied is None:
            occupied, _ = single_determinant(result)
    except DataError:
        result.notes.append(untested)
        return None
    orbitals = result["mo.coefficient"] @ matrix
    densities = np.array([orbitals[row].T @ orbitals[row] for row in occupied])
    found, potential = _mean_field_that_gives(mole, densities, energy)
    if found is None:
        describe(result, f"The Hamiltonian has {UNKNOWN}")
        describe(result, "An energy computed from this file lacks them")
    elif is_scf:
        # Each iteration is saved, and nothing marks the last.
        fock = over_orbitals(result, orbitals, found.get_hcore() + potential, occupied)
        if (gradient := fock.gradient()) > CONVERGED_GRADIENT:
            result.notes.append(
                f"the SCF did not converge: its orbital gradient is {gradient:.1e}; "
                "the energy is that of the saved orbitals"
            )
    _add_x2c(result, found, matrix)
    return found


def _core_determinant(result: Wavefunction, cas: Mapping[str, Any]) -> tuple[Array, Any]:
    """The core electrons of an active-space calculation, and their energy if it is saved."""
    is_core = np.array(result["mo.class"]) == "Core"
    if result.is_unrestricted:
        occupied = np.array([is_core & (result.spins == spin) for spin in (0, 1)])
    else:
        occupied = np.array([is_core, is_core])
    if "e_tot" not in cas or "e_cas" not in cas:
        return occupied, None
    return occupied, np.ravel(cas["e_tot"] - cas["e_cas"])[0]


def active_integrals(
    result: Wavefunction, mean_field: Any, space: ActiveSpace, electrons: tuple[int, int]
) -> tuple[float, Array, Array]:
    """The energy of the core, and the one- and two-electron integrals of the active orbitals."""
    _, matrix = to_mole(result)
    orbitals = (result["mo.coefficient"] @ matrix).T
    cas = extra("pyscf.mcscf.casci").CASCI(mean_field, space.active, electrons, ncore=space.core[0])
    one, constant = cas.get_h1eff(orbitals)
    return constant, one, cas.get_h2eff(orbitals)


def with_energies(
    result: Wavefunction, mean_field: Any, space: ActiveSpace, roots: list[Root]
) -> list[Root]:
    """A state average saves only the mean energy, so that of each root is computed."""
    constant, one, two = active_integrals(result, mean_field, space, roots[0].electrons)
    completed = []
    for root in roots:
        active = root.solver.energy(one, two, root.vector, space.active, root.electrons)
        completed.append(root._replace(energy=float(constant + active)))
    return completed


def plain_mean_field(result: Wavefunction) -> Any:
    """An SCF object with the plain Hamiltonian, or None if that is too large or cannot be had."""
    if result["mo.coefficient"].shape[1] <= MOST_AOS:
        with suppress(DataError):
            result.require_real_molecule()
            return _candidates(to_mole(result)[0])[0]
    return None


def add_cas_hamiltonian(
    result: Wavefunction, cas: Mapping[str, Any], space: ActiveSpace, roots: list[Root]
) -> Any:
    """As add_tested_hamiltonian. The core tests it, or without one the mean energy of the roots.

    The weights of an average are not saved, so roots that miss that energy show nothing.
    """
    core, core_energy = _core_determinant(result, cas)
    if np.any(core):
        return add_tested_hamiltonian(result, core, core_energy)
    is_small = result["mo.coefficient"].shape[1] <= MOST_AOS
    if roots and "e_tot" in cas and is_small and not result.is_unrestricted:
        with suppress(DataError):
            result.require_real_molecule()
            mole, matrix = to_mole(result)
            for candidate in _candidates(mole):
                found = [root.energy for root in with_energies(result, candidate, space, roots)]
                if abs(np.mean(np.array(found)) - np.mean(cas["e_tot"])) < SAME_ENERGY:
                    _add_x2c(result, candidate, matrix)
                    return candidate
    return add_tested_hamiltonian(result, core, None)
