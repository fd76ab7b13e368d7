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
    lists = [
        [(word.count("x"), word.count("y"), word.count("z")) for word in shell.split()]
        for shell in shells
    ]
    return {sum(powers[0]): powers for powers in lists}


_D, _F = "xx yy zz xy xz yz", "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz"
_G = "xxxx yyyy zzzz xxxy xxxz xyyy yyyz xzzz yzzz xxyy xxzz yyzz xxyz xyyz xyzz"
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
    "GAMESS": _spelled(_D, "xxx yyy zzz xxy xxz xyy yyz xzz yzz xyz", _G, _GAMESS_H, _GAMESS_I),
}

# The squared norm of a Cartesian function, from l and the share that its monomial has of x^l's.
CARTESIAN_NORMS: dict[str, Callable[[int, float], float]] = {
    "each normalized": lambda momentum, share: 1,
    "x^l normalized": lambda momentum, share: share,
    "xyz normalized": lambda momentum, share: share * odd_factorial(momentum),
    "all scaled by (2l-1)!!": lambda momentum, share: odd_factorial(momentum),
    "radial part normalized": lambda momentum, share: (
        share * 4 * pi / (2 * momentum + 1) if momentum > 1 else 1
    ),
}


@dataclass(frozen=True)
class Convention:
    name: str
    cartesian_order: str = "alphabetical"
    cartesian_norm: str = "each normalized"
    has_rising_m: bool = False  # -l ... +l, and not 0, +1, -1, ...
    has_p_as_xyz: bool = True
    negated_m: tuple[int, ...] = ()  # by |m|
    has_bare_primitives: bool = False  # the contraction coefficients include their normalization
    normalizes_contractions: bool = True

    def functions(self, momentum: int, is_pure: bool) -> Array:
        """The functions of a shell in terms of its monomials, given a normalized radial part."""
        if momentum == 0 or (momentum == 1 and (self.has_p_as_xyz or not is_pure)):
            return np.eye(2 * momentum + 1)
        if is_pure:
            ours = magnetic_numbers(momentum)
            theirs = sorted(ours) if self.has_rising_m else ours
            signs = np.array([-1 if abs(m) in self.negated_m else 1 for m in theirs])
            return np.asarray(signs[:, None] * harmonics(momentum)[[ours.index(m) for m in theirs]])
        if momentum not in CARTESIAN_ORDERS[self.cartesian_order]:
            raise NotApplicable(
                f"{self.name} has no order for Cartesian functions with l = {momentum}"
            )
        shares = monomial_overlap(momentum).diagonal()
        scales = np.sqrt(
            [CARTESIAN_NORMS[self.cartesian_norm](momentum, share) / share for share in shares]
        )
        return np.diag(scales)[
            [monomials(momentum).index(p) for p in CARTESIAN_ORDERS[self.cartesian_order][momentum]]
        ]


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
    """The matrix T with theirs = T @ ours, both in terms of monomials.

    If theirs reach beyond ours, T gives their orthogonal projection.
    """
    metric = monomial_overlap(momentum)
    matrix = np.linalg.solve(ours @ metric @ ours.T, ours @ metric @ theirs.T).T
    return np.where(np.abs(matrix) > 1e-13 * np.abs(matrix).max(), matrix, 0)
