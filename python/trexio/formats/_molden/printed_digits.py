"""How far from orthonormal the rounding of printed numbers can leave orbitals."""

from __future__ import annotations

import numpy as np

from ..._model import Wavefunction
from ..._support import Array
from ...basis import TOLERANCE
from .._orbital_gate import Trial, overlap_of

DIGITS = range(3, 10)  # fewer prove nothing, and more do not matter
LARGEST_ALLOWANCE = 0.02
LARGEST_CUTOFF = 1e-3
SAFETY = 3  # times the largest rounding, which is about five standard deviations
SHAKES = 6


def _last_place(values: Array, leading: Array) -> Array:
    """The coarsest leading · 10⁻ⁿ of which all values are multiples, or 0."""
    for digits in DIGITS:
        place = leading * 0.1**digits
        multiples = values / place
        if np.all(np.abs(multiples - np.rint(multiples)) < 1e-4):
            return place
    return np.zeros_like(values)


def rounding(values: Array) -> Array:
    """Half of the last place of each value, whether decimals or significant digits are fixed.

    Writers of few digits also leave out values below some power of ten, which then stand as 0.
    """
    magnitudes = 10 ** np.floor(1 + np.log10(np.maximum(np.abs(values), 1e-30)))
    by_decimals = _last_place(values, np.ones_like(values))
    halves = np.maximum(by_decimals, _last_place(values, magnitudes)) / 2
    if not np.any(halves):
        return halves
    cutoff = magnitudes[values != 0].min(initial=LARGEST_CUTOFF * 10) / 10
    return np.where(values == 0, np.maximum(halves, cutoff), halves)


def _from_positions(system: Wavefunction, overlap: Array, orbitals: Array, shift: float) -> Array:
    """The mean square change of C S Cᵀ when each coordinate moves by ±shift."""
    squares = np.zeros((len(orbitals), len(orbitals)))
    if shift < 1e-8:
        return squares
    positions = system["nucleus.coord"]
    for signs in np.random.default_rng(0).choice([-1, 1], (SHAKES, *positions.shape)):
        moved = overlap_of(system.changed({"nucleus.coord": positions + shift * signs}))
        squares += (orbitals @ (moved - overlap) @ orbitals.T) ** 2 / SHAKES
    return squares


def is_within_rounding(
    wavefunction: Wavefunction, trial: Trial, position_rounding: float, overlap: Array
) -> bool:
    """Whether rounding explains each element of (C T) S (C T)ᵀ − 1.

    Errors δ of the coefficients change element ij by Σₖ δᵢₖ (C T S Tᵀ)ⱼₖ, and likewise with i and j
    swapped. They are independent, so their squares are added.
    """
    if not trial.error <= LARGEST_ALLOWANCE:
        return False
    system = wavefunction.changed(trial.basis_fields)
    for printed in trial.sets:
        orbitals = printed.coefficients @ trial.matrix
        duals = orbitals @ overlap
        errors = duals @ orbitals.T - np.eye(len(orbitals))
        squares = rounding(printed.coefficients) ** 2 @ (trial.matrix @ duals.T) ** 2
        squares = (
            squares + squares.T + _from_positions(system, overlap, orbitals, position_rounding)
        )
        if np.any(np.abs(errors) > TOLERANCE + SAFETY * np.sqrt(2 * squares)):
            return False
    return True
