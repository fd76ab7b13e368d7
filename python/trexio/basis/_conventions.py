"""How other programs order, sign and normalize the functions of a shell."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import pi

import numpy as np

from .._support import Array, NotApplicable
from ._angular import (
    Powers,
    harmonics,
    magnetic_numbers,
    monomial_overlap,
    monomials,
    odd_factorial,
)


def _spelled(*shells: str) -> dict[int, list[Powers]]:
    """For each l, the monomials in the order of a text such as "xx yy zz xy xz yz"."""
    orders = {}
    for shell in shells:
        words = shell.split()
        momentum = len(words[0])
        orders[momentum] = [(word.count("x"), word.count("y"), word.count("z")) for word in words]
    return orders


_D = "xx yy zz xy xz yz"
_F = "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz"
_G = "xxxx yyyy zzzz xxxy xxxz xyyy yyyz xzzz yzzz xxyy xxzz yyzz xxyz xyyz xyzz"
_GAMESS_F = "xxx yyy zzz xxy xxz xyy yyz xzz yzz xyz"
_GAMESS_H = (
    "xxxxx yyyyy zzzzz xxxxy xxxxz xyyyy yyyyz xzzzz yzzzz xxxyy xxxzz xxyyy yyyzz xxzzz yyzzz "
    "xxxyz xyyyz xyzzz xxyyz xxyzz xyyzz"
)
_GAMESS_I = (
    "xxxxxx yyyyyy zzzzzz xxxxxy xxxxxz xyyyyy yyyyyz xzzzzz yzzzzz xxxxyy xxxxzz xxyyyy yyyyzz xxzzzz "
    "yyzzzz xxxxyz xyyyyz xyzzzz xxxyyy xxxzzz yyyzzz xxxyyz xxxyzz xxyyyz xyyyzz xxyzzz xyyzzz xxyyzz"
)
CARTESIAN_ORDERS: dict[str, dict[int, list[Powers]]] = {
    "alphabetical": {n: monomials(n) for n in range(2, 11)},
    "Molden": _spelled(_D, _F, _G),
    "Gaussian": _spelled(_D, _F) | {n: monomials(n)[::-1] for n in range(4, 11)},
    "GAMESS": _spelled(_D, _GAMESS_F, _G, _GAMESS_H, _GAMESS_I),
}


def _with_normalized_radial_part(momentum: int, share: float) -> float:
    """s and p functions are normalized as a whole all the same."""
    if momentum <= 1:
        return 1
    return share * 4 * pi / (2 * momentum + 1)


# The squared norm of a Cartesian function, from l and the share that its monomial has of x^l's.
CARTESIAN_NORMS: dict[str, Callable[[int, float], float]] = {
    "each normalized": lambda momentum, share: 1,
    "x^l normalized": lambda momentum, share: share,
    "xyz normalized": lambda momentum, share: share * odd_factorial(momentum),
    "all scaled by (2l-1)!!": lambda momentum, share: odd_factorial(momentum),
    "radial part normalized": _with_normalized_radial_part,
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
        if momentum == 0:
            return np.eye(1)
        if momentum == 1 and (self.has_p_as_xyz or not is_pure):
            return np.eye(3)
        if is_pure:
            return self._pure_functions(momentum)
        return self._cartesian_functions(momentum)

    def _pure_functions(self, momentum: int) -> Array:
        ours = magnetic_numbers(momentum)
        theirs = sorted(ours) if self.has_rising_m else ours
        rows = [ours.index(m) for m in theirs]
        signs = np.array([-1 if abs(m) in self.negated_m else 1 for m in theirs])
        return np.asarray(signs[:, None] * harmonics(momentum)[rows])

    def _cartesian_functions(self, momentum: int) -> Array:
        """Axes (their function, our monomial). Monomial a is scaled by sqrt(N_a / S_aa).

        S_aa is its squared norm relative to x^l, and N_a the one that the program gives it.
        """
        orders = CARTESIAN_ORDERS[self.cartesian_order]
        if momentum not in orders:
            raise NotApplicable(
                f"{self.name} has no order for Cartesian functions with l = {momentum}"
            )
        squared_norm = CARTESIAN_NORMS[self.cartesian_norm]
        shares = monomial_overlap(momentum).diagonal()
        scales = np.sqrt([squared_norm(momentum, share) / share for share in shares])
        rows = [monomials(momentum).index(powers) for powers in orders[momentum]]
        return np.diag(scales)[rows]


TREXIO = Convention("TREXIO", has_p_as_xyz=False)
MOLDEN = Convention("Molden", "Molden")
GAUSSIAN = Convention("Gaussian", "Gaussian")
GAMESS = Convention("GAMESS", "GAMESS")
ORCA = Convention("ORCA", has_p_as_xyz=False, negated_m=(3, 4))
PYSCF = Convention("PySCF", cartesian_norm="radial part normalized", has_rising_m=True)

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
