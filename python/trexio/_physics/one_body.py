"""The one density of a wave function, from the best of the data that tell it."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable, largest
from .determinant_tables import OCCUPIED_ORBITALS, single_determinant
from .expansion import Expansion, determinant_count, has_expansion
from .notes import add_note

# In electrons. Occupations are often printed with few digits, and without the smallest ones.
TRACE_TOLERANCE = 1e-3
OCCUPATION_TOLERANCE = 1e-2
# Between a density and that of one determinant.
SAME_DENSITY = 1e-6

ELECTRON_SPINS = {"rdm.1e_up": 0, "rdm.1e_dn": 1}  # as in mo.spin

BY_SPIN = "rdm.1e_up and rdm.1e_dn"
DETERMINANTS = "the determinants"
OCCUPATIONS = "mo.occupation"
WITH_CORE = "{} with the Core orbitals of mo.class"


def one_body_density(wavefunction: Wavefunction) -> tuple[Array, str]:
    """gamma, with the axes (MO, MO) and summed over spin, and where it comes from.

    That is the first of these: a stored matrix whose trace counts all electrons; the determinants;
    a stored matrix of the active space, with the core added; the occupations; the first orbitals.
    A note tells of what had to be passed over.
    """
    correlated = correlated_density(wavefunction)
    if correlated is not None:
        return correlated
    if OCCUPATIONS in wavefunction:
        gamma = np.diag(np.asarray(wavefunction[OCCUPATIONS], float))
        if not _counts_all_electrons(wavefunction, gamma, OCCUPATION_TOLERANCE):
            raise DataError(
                f"there is no density: {_wrong_trace(wavefunction, OCCUPATIONS, gamma)}"
            )
        return gamma, OCCUPATIONS
    require_own_determinant(wavefunction)
    determinant, origin = single_determinant(wavefunction)
    return np.diag(np.count_nonzero(determinant, axis=0).astype(float)), f"the {origin}"


def correlated_density(wavefunction: Wavefunction) -> tuple[Array, str] | None:
    """As one_body_density, but None if neither density matrices nor determinants give it."""
    stored = stored_one_body(wavefunction)
    for origin, gamma in stored.items():
        if _counts_all_electrons(wavefunction, gamma, TRACE_TOLERANCE):
            return gamma, origin
        add_note(wavefunction, f"{_wrong_trace(wavefunction, origin, gamma)}, so it is incomplete")
    if has_expansion(wavefunction):
        return Expansion.of(wavefunction).one_body().sum(axis=0), DETERMINANTS
    for origin, gamma in stored.items():
        completed = gamma + np.diag(_absent_core(wavefunction, gamma).sum(axis=0))
        if _counts_all_electrons(wavefunction, completed, TRACE_TOLERANCE):
            return completed, WITH_CORE.format(origin)
    if determinant_count(wavefunction, 1) > 0 or "determinant.coefficient" in wavefunction:
        add_note(
            wavefunction, "the determinants give no density without both list and coefficients"
        )
    return None


def in_other_spin(wavefunction: Wavefunction, name: str) -> Array:
    """For each MO, the electrons that a stored gamma puts there against mo.spin."""
    occupations: Array = np.abs(np.diagonal(wavefunction[name]))
    if name not in ELECTRON_SPINS or not wavefunction.is_unrestricted:
        return np.zeros_like(occupations)
    return np.where(wavefunction.spins == ELECTRON_SPINS[name], 0, occupations)


def _has_both_spins(wavefunction: Wavefunction) -> bool:
    if not all(name in wavefunction for name in ELECTRON_SPINS):
        return False
    for name in ELECTRON_SPINS:
        if np.any(in_other_spin(wavefunction, name) > TRACE_TOLERANCE):
            add_note(wavefunction, f"{name} has electrons in orbitals of the other spin")
            return False
    return True


def stored_one_body(wavefunction: Wavefunction) -> dict[str, Array]:
    """The stored matrices, summed over spin, by their origin. They may be incomplete."""
    stored = {}
    if "rdm.1e" in wavefunction:
        stored["rdm.1e"] = np.asarray(wavefunction["rdm.1e"])
    if _has_both_spins(wavefunction):
        stored[BY_SPIN] = np.add(wavefunction["rdm.1e_up"], wavefunction["rdm.1e_dn"])
    return stored


def require_own_determinant(wavefunction: Wavefunction) -> None:
    """Filling the first orbitals, or taking the first determinant, would give the ground state."""
    is_excited = bool(wavefunction.get("state.id"))
    if is_excited and OCCUPATIONS not in wavefunction and not has_expansion(wavefunction):
        raise NotApplicable(
            f"state {wavefunction['state.id']} has no complete density matrix, coefficients of "
            "determinants or occupations of its own"
        )


def _counts_all_electrons(wavefunction: Wavefunction, gamma: Array, tolerance: float) -> bool:
    if not np.all(np.isfinite(gamma)):
        return False
    electrons = _electron_count(wavefunction)
    if electrons is None:
        add_note(wavefunction, "there is no number of electrons against which to test the density")
        return True
    return bool(abs(np.trace(gamma) - electrons) <= tolerance)


def _electron_count(wavefunction: Wavefunction) -> int | None:
    if "electron.up_num" in wavefunction and "electron.dn_num" in wavefunction:
        return sum(wavefunction.electrons)
    count: int | None = wavefunction.get("electron.num")
    return count


def _wrong_trace(wavefunction: Wavefunction, origin: str, gamma: Array) -> str:
    if not np.all(np.isfinite(gamma)):
        return f"not all of {origin} is finite"
    return f"the trace of {origin} is {np.trace(gamma):.6g} for {_electron_count(wavefunction)} electrons"


def _absent_core(wavefunction: Wavefunction, gamma: Array) -> Array:
    """The occupations, with the axes (spin, MO), of the Core orbitals that gamma leaves empty."""
    classes = wavefunction.get("mo.class", [""] * len(gamma))
    is_core = np.array([label.strip().lower() in ("core", "inactive") for label in classes])
    is_absent = is_core & ~np.any(gamma, axis=0)
    if not wavefunction.is_unrestricted:
        return np.array([is_absent, is_absent], float)
    return np.array([is_absent & (wavefunction.spins == spin) for spin in (0, 1)], float)


def _stored_spin_density(wavefunction: Wavefunction, *, add_core: bool) -> Array | None:
    """None unless both spins are stored, and have all their electrons."""
    if BY_SPIN not in stored_one_body(wavefunction):
        return None
    by_spin = np.array([wavefunction["rdm.1e_up"], wavefunction["rdm.1e_dn"]], float)
    if add_core:
        by_spin += [np.diag(row) for row in _absent_core(wavefunction, by_spin.sum(axis=0))]
    errors = np.trace(by_spin, axis1=1, axis2=2) - wavefunction.electrons
    if largest(errors) > TRACE_TOLERANCE or not np.all(np.isfinite(by_spin)):
        return None
    return np.asarray(by_spin[0] - by_spin[1])


def spin_density(wavefunction: Wavefunction) -> tuple[Array, str]:
    """gamma_up - gamma_down, with the axes (MO, MO), and where it comes from.

    The sources are those of one_body_density. One that is summed over spin serves for unrestricted
    orbitals, for a single determinant, and for equal numbers of up and down electrons.
    """
    stored = _stored_spin_density(wavefunction, add_core=False)
    if stored is not None:
        return stored, BY_SPIN
    if has_expansion(wavefunction):
        up_part, down_part = Expansion.of(wavefunction).one_body()
        return up_part - down_part, DETERMINANTS
    completed = _stored_spin_density(wavefunction, add_core=True)
    if completed is not None:
        return completed, WITH_CORE.format(BY_SPIN)

    gamma, origin = one_body_density(wavefunction)
    up, down = wavefunction.electrons
    if wavefunction.is_unrestricted:
        signs = np.where(wavefunction.spins == 0, 1, -1)
        difference = gamma * np.add.outer(signs, signs) / 2
        if abs(np.trace(difference) - (up - down)) > OCCUPATION_TOLERANCE:
            raise DataError(f"{origin} does not have {up} up and {down} down electrons")
        return difference, origin
    if up == down:  # an eigenstate of S^2 with S_z = 0 has no spin density
        return np.zeros_like(gamma), origin
    determinant = determinant_with_density(wavefunction, gamma)
    if determinant is None:
        raise NotApplicable(f"{origin} does not tell the spins apart, so there is no spin density")
    return np.diag(np.subtract(*determinant.astype(float))), origin


def determinant_with_density(wavefunction: Wavefunction, gamma: Array) -> Array | None:
    """The one determinant, with the axes (spin, MO), that has this density; None if none has."""
    occupations = {"mo.occupation": np.diag(gamma), "determinant.list": None}
    determinant, origin = single_determinant(wavefunction.changed(occupations))
    is_diagonal = largest(gamma - np.diag(np.diag(gamma))) < SAME_DENSITY
    return determinant if origin == OCCUPIED_ORBITALS and is_diagonal else None
