"""The angular parts of atomic orbitals, as polynomials in x, y and z."""

from __future__ import annotations

from functools import cache
from math import gamma, pi, prod

import numpy as np

from .._binding import GaussianKernels
from .._model import LETTERS as LETTERS
from .._support import Array, DataError

Powers = tuple[int, int, int]  # (a, b, c) stands for the monomial x^a y^b z^c


def odd_factorial(n: int) -> int:
    """(2n - 1)!!"""
    return prod(range(1, 2 * n, 2))


def shell_size(momentum: int, is_cartesian: bool) -> int:
    if is_cartesian:
        return (momentum + 1) * (momentum + 2) // 2
    return 2 * momentum + 1


@cache
def monomials(momentum: int) -> list[Powers]:
    """In alphabetical order: xx, xy, xz, yy, yz, zz."""
    powers = []
    for a in range(momentum, -1, -1):
        for b in range(momentum - a, -1, -1):
            powers.append((a, b, momentum - a - b))
    return powers


def magnetic_numbers(momentum: int) -> list[int]:
    """0, +1, -1, +2, -2, ..."""
    numbers = [0]
    for m in range(1, momentum + 1):
        numbers += [m, -m]
    return numbers


@cache
def harmonics(momentum: int) -> Array:
    """The real solid harmonics, with axes (m as in magnetic_numbers, monomial)."""
    return GaussianKernels.harmonics(momentum)


def cartesian_to_spherical(momentum: int) -> Array:
    """The real solid harmonics of one l in terms of bare monomials, with axes (m, monomial).

    m runs 0, +1, -1, ..., and the monomials are in alphabetical order: xx, xy, xz, yy, yz, zz.
    """
    if momentum not in range(len(LETTERS)):
        raise DataError(f"the angular momentum must be 0 to {len(LETTERS) - 1}, not {momentum}")
    return harmonics(int(momentum)).copy()


def components(momentum: int, is_cartesian: bool) -> Array:
    """The orbitals of a shell as polynomials, with axes (orbital, monomial)."""
    if is_cartesian:
        return np.eye(len(monomials(momentum)))
    return harmonics(momentum)


@cache
def monomial_overlap(momentum: int) -> Array:
    """Among the monomials of one shell, on a scale where x^l and the harmonics have norm 1.

    If the product of two monomials is x^a y^b z^c, their overlap is
    (a - 1)!! (b - 1)!! (c - 1)!! / (2l - 1)!!, or 0 if a, b or c is odd.
    """
    powers = np.array(monomials(momentum))
    product_powers = powers[:, None] + powers[None]  # axes (monomial, monomial, xyz)
    factor_of_power = np.zeros(2 * momentum + 1)
    factor_of_power[::2] = [odd_factorial(n) for n in range(momentum + 1)]
    return np.asarray(factor_of_power[product_powers].prod(axis=2) / odd_factorial(momentum))


def primitive_norm(momentum: int, exponents: Array) -> Array:
    """The factor N that normalizes x^l exp(-a r^2), for each exponent a.

    N^2 = (2a)^(l + 3/2) / (pi Gamma(l + 1/2))
    """
    squares = (2 * exponents) ** (momentum + 1.5) / (pi * gamma(momentum + 0.5))
    return np.asarray(np.sqrt(squares))


def contraction_norm(momentum: int, exponents: Array, weights: Array) -> float:
    """The norm of x^l sum_k weights[k] exp(-exponents[k] r^2).

    Two bare primitives overlap by 1 / N^2, with the primitive_norm N of their mean exponent.
    """
    mean_exponents = np.add.outer(exponents, exponents) / 2
    overlap = primitive_norm(momentum, mean_exponents) ** -2
    return float(np.sqrt(weights @ overlap @ weights))
