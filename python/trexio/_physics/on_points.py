"""An orbital or the electron density at points in space."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError
from ..basis import Basis
from .occupations import one_body_density, single_determinant

Orbital = int | str | None


def orbital_number(wavefunction: Wavefunction, orbital: int | str) -> int:
    """From "homo", "lumo", or a number that counts from 0 as the fields do."""
    if orbital in ("homo", "lumo"):
        occupied = single_determinant(wavefunction)[0][0]
        choices = (
            np.flatnonzero(occupied)[::-1]
            if orbital == "homo"
            else np.flatnonzero(~occupied & (wavefunction.spins == 0))
        )
        if not len(choices):
            raise DataError(f"there is no {str(orbital).upper()}")
        return int(choices[0])
    if not str(orbital).isdecimal() or int(orbital) >= wavefunction.orbital_count:
        raise DataError(
            f"the orbital must be homo, lumo or a number from 0 to {wavefunction.orbital_count - 1}, not {orbital}"
        )
    return int(orbital)


def scalar_field(
    wavefunction: Wavefunction, orbital: Orbital
) -> tuple[Callable[[Array], Array], str]:
    """A function of points of shape (n, 3), and its title. Without an orbital it is the density."""
    wavefunction.require_real_molecule()
    basis, coefficients = Basis(wavefunction), wavefunction["mo.coefficient"]
    if orbital is not None:
        number = orbital_number(wavefunction, orbital)
        return lambda points: coefficients[number] @ basis.values(points), f"Orbital {number}"
    density, origin = one_body_density(wavefunction)
    used = np.any(density, axis=0)
    density, coefficients = density[used][:, used], coefficients[used]

    def at(points: Array) -> Array:
        values = coefficients @ basis.values(points)
        return np.asarray(np.sum(density @ values * values, axis=0))

    return at, f"Electron density from {origin}"
