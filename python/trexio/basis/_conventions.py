"""How other programs order, sign and normalize the functions of a shell.

The rules are those of the C library, in csrc/chemistry/gaussians/conventions.c.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._binding import GaussianKernels
from .._support import Array, NotApplicable
from ._angular import LETTERS, Powers, components, monomial_overlap, monomials

_ORDER_NAMES = GaussianKernels.cartesian_orders()
_NORM_NAMES = GaussianKernels.cartesian_norms()

# The squared norm of a Cartesian function, from l and the share that its monomial has of x^l's.
CARTESIAN_NORMS: dict[str, Callable[[int, float], float]] = {
    name: partial(GaussianKernels.cartesian_norm, number) for number, name in enumerate(_NORM_NAMES)
}


@dataclass(frozen=True)
class Convention:
    """What a program means by the functions of a shell, and by their contraction coefficients."""

    name: str
    cartesian_order: str = "alphabetical"
    cartesian_norm: str = "each normalized"
    has_rising_m: bool = False  # -l ... +l, and not 0, +1, -1, ...
    has_p_as_xyz: bool = True
    negated_m: tuple[int, ...] = ()  # by |m|
    has_bare_primitives: bool = False  # the contraction coefficients include their normalization
    normalizes_contractions: bool = True

    def functions(self, momentum: int, is_pure: bool) -> Array:
        """The functions of a shell, with axes (function in the program's order, monomial).

        They go with a radial part that normalizes x^l.
        """
        found = self.shell_map(momentum, is_pure)
        if found is None:
            raise NotApplicable(
                f"{self.name} has no order for Cartesian functions with l = {momentum}"
            )
        places, factors = found
        return np.asarray(factors[:, None] * components(momentum, not is_pure)[places])

    def shell_map(self, momentum: int, is_pure: bool) -> tuple[Array, Array] | None:
        """Their function k is factors[k] times ours at places[k]. None if they have no order."""
        traits = [
            _ORDER_NAMES.index(self.cartesian_order),
            _NORM_NAMES.index(self.cartesian_norm),
            self.has_rising_m,
            self.has_p_as_xyz,
            sum(1 << m for m in self.negated_m),
        ]
        return GaussianKernels.shell_map(traits, momentum, not is_pure)


def _of_program(name: str) -> Convention:
    order, norm, has_rising_m, has_p_as_xyz, negated_bits = GaussianKernels.program_traits(name)
    return Convention(
        name,
        cartesian_order=_ORDER_NAMES[order],
        cartesian_norm=_NORM_NAMES[norm],
        has_rising_m=bool(has_rising_m),
        has_p_as_xyz=bool(has_p_as_xyz),
        negated_m=tuple(m for m in range(len(LETTERS)) if negated_bits >> m & 1),
    )


def _monomial_orders(name: str) -> dict[int, list[Powers]]:
    """For each l beyond p that an order covers, its monomials."""
    orders = {}
    for momentum in range(2, len(LETTERS)):
        found = Convention(name, cartesian_order=name).shell_map(momentum, is_pure=False)
        if found is not None:
            orders[momentum] = [monomials(momentum)[place] for place in found[0]]
    return orders


CARTESIAN_ORDERS = {name: _monomial_orders(name) for name in _ORDER_NAMES}

TREXIO = Convention("TREXIO", has_p_as_xyz=False)
MOLDEN = _of_program("Molden")
GAUSSIAN = _of_program("Gaussian")
GAMESS = _of_program("GAMESS")
ORCA = _of_program("ORCA")
PYSCF = _of_program("PySCF")

# What programs put in a Molden file, the standard first.
MOLDEN_DIALECTS = [
    MOLDEN,
    replace(MOLDEN, name="Psi4 before 1.0", has_bare_primitives=True),
    replace(MOLDEN, name="ORCA", has_bare_primitives=True, negated_m=ORCA.negated_m),
    replace(MOLDEN, name="Psi4 before 1.4", cartesian_norm="x^l normalized"),
    replace(MOLDEN, name="Turbomole", cartesian_norm="all scaled by (2l-1)!!"),
    replace(MOLDEN, name="CFOUR", cartesian_norm="xyz normalized"),
]


def change_of_functions(theirs: Array, ours: Array, momentum: int) -> Array:
    """The matrix T with theirs = T @ ours, where both have axes (function, monomial).

    T = <theirs|ours> <ours|ours>^-1, so if theirs reach beyond ours, it gives their orthogonal
    projection.
    """
    metric = monomial_overlap(momentum)
    among_ours = ours @ metric @ ours.T
    ours_with_theirs = ours @ metric @ theirs.T
    matrix = np.linalg.solve(among_ours, ours_with_theirs).T
    rounding_noise = 1e-13 * np.abs(matrix).max()
    return np.where(np.abs(matrix) > rounding_noise, matrix, 0)
