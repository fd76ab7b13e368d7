"""An orbital, the electron density or the spin density at points in space."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array
from ..basis import PointFunction, density_function, orbital_function
from .frontier import chosen_orbital
from .gamma_point import phase_that_makes_real, require_gamma_point
from .one_body import one_body_density, spin_density
from .skewed_orbitals import note_skewed_orbitals

Orbital = int | str | None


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
