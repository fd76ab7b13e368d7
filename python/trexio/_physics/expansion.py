"""A wave function's determinants, without the orbitals that are always full or always empty."""

from __future__ import annotations

import numpy as np

from .._binding import DeterminantKernels, Error
from .._constants import TREXIO_INVALID_ELECTRON_NUM
from .._model import Wavefunction
from .._support import Array, DataError, NotApplicable, largest, track
from .determinant_tables import WRONG_ELECTRONS, determinant_table, orbitals_of_bits, unpack

# How many up and down electrons an operator acts on.
ONE_ELECTRON = [(1, 0), (0, 1)]
UP_UP, DOWN_DOWN, UP_DOWN = (2, 0), (0, 2), (1, 1)

# A norm this far below the largest coefficient is the rounding of terms that cancel.
CANCELLED = 1e-12


def determinant_count(wavefunction: Wavefunction, at_most: int) -> int:
    """The length of determinant.list, of which no more is read than it takes to reach `at_most`."""
    count = 0
    for words in wavefunction.get("determinant.list", []):
        count += len(words)
        if count >= at_most:
            return at_most
    return count


def has_expansion(wavefunction: Wavefunction) -> bool:
    """Whether there are determinants and coefficients. A single determinant needs none."""
    count = determinant_count(wavefunction, 2)
    has_csfs = "csf.coefficient" in wavefunction and "csf.det_coefficient" in wavefunction
    if has_csfs or "determinant.coefficient" in wavefunction:
        return count > 0
    return count == 1


def coefficients_of_csfs(wavefunction: Wavefunction, count: int) -> Array:
    """c[I] = sum_k csf.coefficient[k] csf.det_coefficient[k, I]"""
    of_csfs = wavefunction["csf.coefficient"].whole()
    coefficients = np.zeros(count)
    for indices, values in wavefunction["csf.det_coefficient"]:
        if np.any(indices < 0) or np.any(indices >= (len(of_csfs), count)):
            raise DataError("the tuples of csf.det_coefficient are not (CSF, determinant)")
        csf, determinant = indices.T
        coefficients += np.bincount(determinant, values * of_csfs[csf], count)
    return coefficients


def stored_expansion(wavefunction: Wavefunction) -> tuple[Array, Array]:
    """The words, with the axes (determinant, word), and a coefficient for each determinant."""
    if determinant_count(wavefunction, 1) == 0:
        raise NotApplicable("there are no determinants")
    words = wavefunction["determinant.list"].whole()
    if "determinant.coefficient" in wavefunction:
        coefficients = np.concatenate([[], *wavefunction["determinant.coefficient"]])
    elif "csf.coefficient" in wavefunction and "csf.det_coefficient" in wavefunction:
        coefficients = coefficients_of_csfs(wavefunction, len(words))
    elif len(words) == 1:
        coefficients = np.ones(1)
    else:
        raise NotApplicable("there is no determinant.coefficient")
    if len(coefficients) != len(words):
        raise NotApplicable(
            f"there are {len(words)} determinants, but {len(coefficients)} coefficients"
        )
    if not np.all(np.isfinite(coefficients)):
        raise DataError("a coefficient of a determinant is not a finite number")
    return words, coefficients


def _bits_in(combine: np.ufunc, words: Array) -> Array:
    """The bits of all determinants, combined by `and` or `or`. The axes are (spin, bit)."""
    combined = np.array([[combine.reduce(column) for column in words.T]])
    return np.asarray(unpack(combined, 32 * words.shape[1])[0])


class Expansion:
    """Psi = sum_I c_I |I>, normalized, and with the determinants that repeat added up.

    `frozen` has booleans with the axes (spin, MO), for the electrons that all determinants have.
    `active` has the numbers of the MOs in which the others are, and `kernels` works among those.
    `leading` is the determinant with the largest weight, with the axes (spin, MO).
    """

    def __init__(self, wavefunction: Wavefunction, words: Array, coefficients: Array) -> None:
        self.size = wavefunction.orbital_count
        in_any = _bits_in(np.bitwise_or, words)
        in_all = _bits_in(np.bitwise_and, words)
        orbital_of_bit = orbitals_of_bits(wavefunction, in_any)
        is_active = in_any & ~in_all
        self.active = np.unique(orbital_of_bit[is_active])
        self.frozen = np.zeros((2, self.size), bool)
        for spin in (0, 1):
            self.frozen[spin, orbital_of_bit[spin, in_all[spin]]] = True

        places = np.where(in_all, DeterminantKernels.FROZEN, DeterminantKernels.FORBIDDEN)
        places[is_active] = np.searchsorted(self.active, orbital_of_bit[is_active])
        up, down = np.subtract(wavefunction.electrons, np.count_nonzero(self.frozen, axis=1))
        if min(up, down) < 0:
            raise DataError(WRONG_ELECTRONS)
        self.active_electrons = int(up), int(down)
        try:
            self.kernels = DeterminantKernels(
                words, coefficients, places, len(self.active), self.active_electrons, track
            )
        except Error as error:
            if error.error == TREXIO_INVALID_ELECTRON_NUM:
                raise DataError(WRONG_ELECTRONS) from None
            raise
        if self.kernels.norm <= CANCELLED * largest(coefficients):
            raise NotApplicable("the coefficients of the determinants are zero, or cancel")
        (self.leading,) = determinant_table(wavefunction, words[[self.kernels.leader]])

    @classmethod
    def of(cls, wavefunction: Wavefunction) -> Expansion:
        return cls(wavefunction, *stored_expansion(wavefunction))

    @property
    def used(self) -> Array:
        """For each MO, whether any determinant has an electron in it."""
        used = np.any(self.frozen, axis=0)
        used[self.active] = True
        return np.asarray(used)

    def active_one_body(self) -> Array:
        """gamma[spin, p, q] = <a+_p a_q> of the electrons that are not frozen, over `active`."""
        size = len(self.active)
        below = np.zeros((2, size, size))
        for spin, taken in enumerate(ONE_ELECTRON):
            for indices, values in self.kernels.density(taken):
                np.add.at(below[spin], (indices[:, 1], indices[:, 3]), values)
        gamma = below + below.transpose(0, 2, 1)
        gamma[:, range(size), range(size)] = self.kernels.occupations()
        return gamma

    def one_body(self) -> Array:
        """gamma[spin, i, j] of all electrons, over all MOs."""
        gamma = np.array([np.diag(row.astype(float)) for row in self.frozen])
        gamma[:, self.active[:, None], self.active] += self.active_one_body()
        return gamma
