"""Which orbitals of a crystal repeat from cell to cell, so that one cell shows them."""

from __future__ import annotations

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable, largest
from .notes import add_note

ONLY_GAMMA = "values in space are computed at the gamma point only"
ZERO_K = 1e-8
# Of the largest coefficient. Less than the six digits of a cube show.
NEGLIGIBLE_IMAGINARY_PART = 1e-6


def _k_points_of_orbitals(wavefunction: Wavefunction) -> Array:
    """The axes are (MO, reciprocal vector)."""
    count = wavefunction.orbital_count
    numbers = np.asarray(wavefunction.get("mo.k_point", np.zeros(count, int)))
    if "pbc.k_point" not in wavefunction:
        if np.any(numbers) or wavefunction.get("pbc.k_point_num", 1) > 1:
            raise NotApplicable(f"there are several k-points but no pbc.k_point; {ONLY_GAMMA}")
        add_note(wavefunction, "there is no pbc.k_point, so the gamma point is assumed")
        return np.zeros((count, 3))
    points = np.reshape(wavefunction["pbc.k_point"], (-1, 3))
    if len(points) > 1 and "mo.k_point" not in wavefunction:
        raise NotApplicable(f"there are {len(points)} k-points but no mo.k_point; {ONLY_GAMMA}")
    if not np.all(np.isin(numbers, range(len(points)))):
        raise DataError("mo.k_point does not give a k-point for each orbital")
    return np.asarray(points[numbers])


def require_gamma_point(wavefunction: Wavefunction, orbital: int | None = None) -> None:
    """Of one orbital, or else of all."""
    k_points = _k_points_of_orbitals(wavefunction)
    for number in range(len(k_points)) if orbital is None else [orbital]:
        if not largest(k_points[number]) <= ZERO_K:
            place = ", ".join(f"{round(part, 8) + 0.0:.6g}" for part in k_points[number])
            raise NotApplicable(f"orbital {number} is at the k-point ({place}); {ONLY_GAMMA}")


def phase_that_makes_real(wavefunction: Wavefunction, orbital: int) -> complex:
    """Programs that work with complex numbers leave each orbital with an arbitrary phase."""
    coefficients = wavefunction.complex_array("mo.coefficient")[orbital]
    if not np.any(coefficients.imag):
        return 1
    phase = complex(np.exp(-0.5j * np.angle(np.sum(coefficients**2))))
    if largest((phase * coefficients).imag) > NEGLIGIBLE_IMAGINARY_PART * largest(coefficients):
        raise NotApplicable(f"orbital {orbital} is complex, and no phase makes it real")
    if abs(phase - 1) > NEGLIGIBLE_IMAGINARY_PART:
        add_note(wavefunction, f"orbital {orbital} is multiplied by the phase that makes it real")
    return phase
