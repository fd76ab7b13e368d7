"""An orbital or the electron density at points in space."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._model import Wavefunction
from .._support import Array, DataError
from ..basis import Basis
from .density_matrices import one_body_density
from .determinant_tables import single_determinant

Orbital = int | str | None


def _frontier_orbital(wavefunction: Wavefunction, name: str) -> int:
    """In the stored order, the last orbital with an up electron or the first one without."""
    determinant, _ = single_determinant(wavefunction)
    has_up_electron = determinant[0]
    if name == "homo":
        choices = np.flatnonzero(has_up_electron)[::-1]
    else:
        choices = np.flatnonzero(~has_up_electron & (wavefunction.spins == 0))
    if len(choices) == 0:
        raise DataError(f"there is no {name.upper()}")
    return int(choices[0])


def orbital_number(wavefunction: Wavefunction, orbital: int | str) -> int:
    """From "homo", "lumo", or a number that counts from 0 as the fields do."""
    if orbital in ("homo", "lumo"):
        return _frontier_orbital(wavefunction, str(orbital))
    count = wavefunction.orbital_count
    if not str(orbital).isdecimal() or int(orbital) >= count:
        raise DataError(
            f"the orbital must be homo, lumo or a number from 0 to {count - 1}, not {orbital}"
        )
    return int(orbital)


def scalar_field(
    wavefunction: Wavefunction, orbital: Orbital
) -> tuple[Callable[[Array], Array], str]:
    """A function of points with axes (point, xyz), and its title.

    It is the orbital MO_i(r) = sum_a mo.coefficient[i, a] AO_a(r), or without an orbital the
    electron density sum_ij gamma[i, j] MO_i(r) MO_j(r).
    """
    wavefunction.require_real_molecule()
    basis = Basis(wavefunction)
    coefficients = wavefunction["mo.coefficient"]
    if orbital is not None:
        number = orbital_number(wavefunction, orbital)

        def orbital_at(points: Array) -> Array:
            return np.asarray(coefficients[number] @ basis.values(points))

        return orbital_at, f"Orbital {number}"

    gamma, origin = one_body_density(wavefunction)
    used = np.any(gamma, axis=0)
    used_gamma = gamma[used][:, used]
    used_coefficients = coefficients[used]

    def density_at(points: Array) -> Array:
        values = used_coefficients @ basis.values(points)  # axes (MO, point)
        return np.asarray(np.sum((used_gamma @ values) * values, axis=0))

    return density_at, f"Electron density from {origin}"
