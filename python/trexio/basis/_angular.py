"""The angular parts of atomic orbitals, as polynomials in x, y and z."""

from __future__ import annotations

import itertools
from functools import cache
from math import comb, factorial, gamma, pi, prod, sqrt

import numpy as np

from .._support import Array

LETTERS = "spdfghiklmn"
Powers = tuple[int, int, int]


def odd_factorial(n: int) -> int:
    """(2n - 1)!!"""
    return prod(range(1, 2 * n, 2))


def shell_size(momentum: int, is_cartesian: bool) -> int:
    return (momentum + 1) * (momentum + 2) // 2 if is_cartesian else 2 * momentum + 1


@cache
def monomials(momentum: int) -> list[Powers]:
    """In alphabetical order: xx, xy, xz, yy, yz, zz."""
    return [
        (a, b, momentum - a - b)
        for a in range(momentum, -1, -1)
        for b in range(momentum - a, -1, -1)
    ]


def magnetic_numbers(momentum: int) -> list[int]:
    """0, +1, -1, +2, -2, ..."""
    return [0, *(sign * m for m in range(1, momentum + 1) for sign in (1, -1))]


@cache
def harmonics(momentum: int) -> Array:
    """Row by row, the real solid harmonics in terms of the monomials.

    The harmonic is Re or Im (x + iy)^m, times the m-th derivative of a Legendre polynomial.
    """
    column = {powers: i for i, powers in enumerate(monomials(momentum))}
    matrix = np.zeros((2 * momentum + 1, len(column)))
    for row, signed in enumerate(magnetic_numbers(momentum)):
        m = abs(signed)
        norm = (
            sqrt((2 if m else 1) * factorial(momentum - m) / factorial(momentum + m)) / 2**momentum
        )
        for k, j in itertools.product(
            range((momentum - m) // 2 + 1), range(int(signed < 0), m + 1, 2)
        ):
            power = momentum - 2 * k
            legendre = (
                (-1) ** k
                * comb(momentum, k)
                * comb(momentum + power, momentum)
                * factorial(power)
                // factorial(power - m)
            )
            for a, b, c in monomials(k):  # the terms of r^(2k)
                weight = (-1) ** (j // 2) * comb(m, j) * comb(k, a) * comb(k - a, b)
                matrix[row, column[m - j + 2 * a, j + 2 * b, power - m + 2 * c]] += (
                    norm * legendre * weight
                )
    return matrix


def components(momentum: int, is_cartesian: bool) -> Array:
    """The orbitals of a shell in terms of the monomials."""
    return np.eye(shell_size(momentum, True)) if is_cartesian else harmonics(momentum)


@cache
def monomial_overlap(momentum: int) -> Array:
    """Within one shell, on a scale where x^l and the harmonics have norm 1."""
    powers = np.array(monomials(momentum))
    sums = powers[:, None] + powers[None]
    factors = np.array(
        [0 if n % 2 else odd_factorial(n // 2) for n in range(2 * momentum + 1)], float
    )
    return np.asarray(factors[sums].prod(axis=2) / odd_factorial(momentum))


def primitive_norm(momentum: int, exponents: Array) -> Array:
    """The factor that normalizes x^l exp(-a r^2)."""
    return np.asarray(np.sqrt((2 * exponents) ** (momentum + 1.5) / (pi * gamma(momentum + 0.5))))


def contraction_norm(momentum: int, exponents: Array, weights: Array) -> float:
    """The norm of x^l times a sum of bare Gaussians with these weights."""
    overlap = primitive_norm(momentum, np.add.outer(exponents, exponents) / 2) ** -2
    return float(np.sqrt(weights @ overlap @ weights))
