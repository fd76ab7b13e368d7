"""The angular parts of atomic orbitals, as polynomials in x, y and z."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from math import comb, factorial, gamma, pi, prod, sqrt

import numpy as np

from .._support import Array

LETTERS = "spdfghiklmn"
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


def _legendre_coefficient(momentum: int, m: int, k: int) -> int:
    """The coefficient of z^(l - 2k - m) in the m-th derivative of 2^l P_l(z)."""
    power = momentum - 2 * k
    in_polynomial = comb(momentum, k) * comb(momentum + power, momentum)
    from_derivative = factorial(power) // factorial(power - m)
    sign = -1 if k % 2 else 1
    return sign * in_polynomial * from_derivative


def _azimuthal_terms(signed_m: int) -> Iterator[tuple[int, int, int]]:
    """The weight, the power of x and that of y, for each term of Re (x + iy)^|m|; Im if m < 0."""
    m = abs(signed_m)
    lowest_y_power = 1 if signed_m < 0 else 0
    for y_power in range(lowest_y_power, m + 1, 2):
        sign = (-1) ** (y_power // 2)
        yield sign * comb(m, y_power), m - y_power, y_power


def _harmonic_terms(momentum: int, signed_m: int) -> Iterator[tuple[Powers, float]]:
    """The monomials of one harmonic with their coefficients. A monomial may come more than once."""
    m = abs(signed_m)
    multiplicity = 1 if m == 0 else 2
    norm = sqrt(multiplicity * factorial(momentum - m) / factorial(momentum + m)) / 2**momentum
    for k in range((momentum - m) // 2 + 1):
        legendre = _legendre_coefficient(momentum, m, k)
        z_power = momentum - 2 * k - m
        for azimuthal, x_power, y_power in _azimuthal_terms(signed_m):
            for a, b, c in monomials(k):  # the terms of r^2k = (xx + yy + zz)^k
                weight = azimuthal * comb(k, a) * comb(k - a, b)
                powers = (x_power + 2 * a, y_power + 2 * b, z_power + 2 * c)
                yield powers, norm * legendre * weight


@cache
def harmonics(momentum: int) -> Array:
    """The real solid harmonics, with axes (m as in magnetic_numbers, monomial).

        S(l, +m) = N Re (x + iy)^m r^(l - m) P(z / r),   and S(l, -m) likewise with Im,

    where P is the m-th derivative of the Legendre polynomial P_l, and
    N^2 = 2 (l - m)! / (l + m)!, or 1 for m = 0.
    """
    column = {powers: i for i, powers in enumerate(monomials(momentum))}
    matrix = np.zeros((2 * momentum + 1, len(column)))
    for row, signed_m in enumerate(magnetic_numbers(momentum)):
        for powers, coefficient in _harmonic_terms(momentum, signed_m):
            matrix[row, column[powers]] += coefficient
    return matrix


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
