"""An orbital, the electron density or the spin density at points in space."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable
from ..basis import PointFunction, density_function, orbital_function
from .determinant_tables import single_determinant
from .expansion import Expansion, has_expansion
from .gamma_point import phase_that_makes_real, require_gamma_point
from .large_expansions import heaviest_record, is_large_expansion
from .one_body import one_body_density, spin_density
from .skewed_orbitals import note_skewed_orbitals

Orbital = int | str | None

FRONTIER_NAME = re.compile(r"(homo)(?:-(\d+))?|(lumo)(?:\+(\d+))?")


def has_orbital_energies(wavefunction: Wavefunction) -> bool:
    """Programs that have none may store zeros."""
    energies = np.asarray(wavefunction.get("mo.energy", [0]))
    return bool(np.all(np.isfinite(energies)) and np.any(energies))


def _reference(wavefunction: Wavefunction) -> Array:
    """The determinant that says which MOs are occupied, with the axes (spin, MO).

    A list need not start with its leading determinant. That of an excited state is no reference.
    """
    if has_expansion(wavefunction) and not wavefunction.get("state.id"):
        with suppress(NotApplicable):
            if "determinant.coefficient" in wavefunction and is_large_expansion(wavefunction):
                return heaviest_record(wavefunction)
            return np.asarray(Expansion.of(wavefunction).leading)
    return single_determinant(wavefunction)[0]


def from_the_frontier(wavefunction: Wavefunction, name: str) -> Array:
    """The occupied orbitals from the HOMO down, or the empty ones from the LUMO up.

    They go by energy over both spins, and up comes first among equals. Without energies the two
    spins cannot be compared, so the up orbitals go by their stored order.
    """
    if wavefunction.is_periodic:
        require_gamma_point(wavefunction)
    is_occupied = np.any(_reference(wavefunction), axis=0)
    spins = wavefunction.spins
    numbers = np.arange(len(spins))
    is_candidate = is_occupied if name == "homo" else ~is_occupied
    if has_orbital_energies(wavefunction):
        levels = np.asarray(wavefunction["mo.energy"])
    else:
        levels = numbers
        is_candidate = is_candidate & (spins == 0)
    direction = -1 if name == "homo" else 1
    order = np.lexsort((direction * numbers, spins, direction * levels))
    return np.asarray(order[is_candidate[order]])


def chosen_orbital(wavefunction: Wavefunction, orbital: str) -> tuple[int, list[str]]:
    """Its number, which counts from 0 as the fields do, and remarks for a title."""
    count = wavefunction.orbital_count
    if orbital.isdecimal() and int(orbital) < count:
        return int(orbital), []
    match = FRONTIER_NAME.fullmatch(orbital)
    if match is None:
        raise DataError(
            "the orbital must be homo, lumo, homo-N, lumo+N, spin or a number from 0 to "
            f"{count - 1}, not {orbital}"
        )
    choices = from_the_frontier(wavefunction, match[1] or match[3])
    distance = int(match[2] or match[4] or 0)
    if distance >= len(choices):
        raise DataError(f"there is no {orbital.upper()}")
    rule = "" if has_orbital_energies(wavefunction) else " by stored order"
    return int(choices[distance]), [orbital.upper() + rule]


def _orbital_field(wavefunction: Wavefunction, orbital: str) -> tuple[PointFunction, str]:
    number, remarks = chosen_orbital(wavefunction, orbital)
    if wavefunction.is_unrestricted:
        remarks.append("up" if wavefunction.spins[number] == 0 else "down")
    title = f"Orbital {number} ({', '.join(remarks)})" if remarks else f"Orbital {number}"
    orbitals_at = orbital_function(wavefunction, [number])
    if wavefunction.is_periodic:
        require_gamma_point(wavefunction, number)
    phase = phase_that_makes_real(wavefunction, number)
    note_skewed_orbitals(wavefunction, np.array([number]))
    return lambda points: (phase * orbitals_at(points)[0]).real, title


def _density_field(wavefunction: Wavefunction, gamma: Array) -> PointFunction:
    function = density_function(wavefunction, gamma)
    note_skewed_orbitals(wavefunction, np.any(gamma, axis=0))
    return function


def scalar_field(wavefunction: Wavefunction, orbital: Orbital) -> tuple[PointFunction, str]:
    """A function of points with axes (point, xyz), and a title that tells its source.

    It is the orbital MO_i(r) = sum_a mo.coefficient[i, a] AO_a(r), or without an orbital the
    electron density sum_ij gamma[i, j] MO_i(r) MO_j(r). For "spin", gamma is up minus down.
    In a crystal the AOs are summed over the lattice, which gives the orbitals at the gamma point.
    """
    name = str(orbital).lower()
    if not wavefunction.is_periodic:
        wavefunction.require_real_molecule()
    elif orbital is None or name == "spin":
        require_gamma_point(wavefunction)
    if orbital is None:
        gamma, origin = one_body_density(wavefunction)
        return _density_field(wavefunction, gamma), f"Electron density from {origin}"
    if name == "spin":
        gamma, origin = spin_density(wavefunction)
        return _density_field(wavefunction, gamma), f"Spin density from {origin}"
    return _orbital_field(wavefunction, name)
