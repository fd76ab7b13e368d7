"""Determinants as tables of booleans that say which orbitals hold an electron.

A table has axes (determinant, spin, MO), with spin 0 for up and 1 for down. That of a single
determinant has axes (spin, MO).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._model import Stream, Wavefunction
from .._support import Array, DataError, NotApplicable

WRONG_ELECTRONS = "a determinant does not have the electrons that electron.up_num and dn_num state"
OCCUPIED_ORBITALS = "occupied orbitals"


def unpack(words: Array, orbitals: int) -> Array:
    """The table of bit fields, which have axes (determinant, word) with the up words first."""
    little_endian = np.ascontiguousarray(words, "<i8")
    octets = little_endian.view(np.uint8).reshape(len(words), 2, -1)
    return np.unpackbits(octets, axis=2, count=orbitals, bitorder="little").view(bool)


def determinant_fields(table: Array, coefficients: Array, orbitals: int) -> dict[str, Any]:
    """The inverse of unpack. The table may leave out empty orbitals at the end."""
    words_per_spin = math.ceil(orbitals / 64)
    packed = np.packbits(table, axis=2, bitorder="little")
    octets = np.zeros((len(table), 2, 8 * words_per_spin), np.uint8)
    octets[:, :, : packed.shape[2]] = packed
    words = octets.view("<i8").reshape(len(table), -1)
    return {
        "determinant.list": Stream.of(words),
        "determinant.coefficient": Stream.of(np.asarray(coefficients, float)),
    }


def determinant_hashes(words: Array) -> Array:
    """One 64-bit number for each determinant, in which every bit depends on all of its words."""
    result = np.zeros(len(words), np.uint64)
    for column in words.view(np.uint64).T:
        result ^= column
        for _ in range(2):  # after one round, a high bit could be cancelled by the next word
            result *= np.uint64(0x9E3779B97F4A7C15)
            result ^= result >> np.uint64(29)
    return result


def determinant_table(wavefunction: Wavefunction, words: Array) -> Array:
    """The table of some of a wave function's determinants, which must have its electrons."""
    bits = unpack(words, 32 * words.shape[1])
    if np.any(np.count_nonzero(bits, axis=2) != wavefunction.electrons):
        raise DataError(WRONG_ELECTRONS)
    orbital_of_bit = orbitals_of_bits(wavefunction, np.any(bits, axis=0))
    table = np.zeros((len(words), 2, wavefunction.orbital_count), bool)
    determinant, spin, bit = np.nonzero(bits)
    table[determinant, spin, orbital_of_bit[spin, bit]] = True
    return table


def orbitals_of_bits(wavefunction: Wavefunction, is_used: Array) -> Array:
    """The MO that each bit stands for, given the bits in use. Both have the axes (spin, bit).

    Among unrestricted orbitals, some programs number those of each spin from 0.
    """
    spins = wavefunction.spins
    if np.any(is_used[:, len(spins) :]):
        raise DataError(f"a determinant has an electron beyond the {len(spins)} orbitals")
    orbitals = np.tile(np.arange(is_used.shape[1]), (2, 1))
    spin_of_electron, bit = np.nonzero(is_used)
    if not wavefunction.is_unrestricted or np.array_equal(spins[bit], spin_of_electron):
        return orbitals
    for spin in (0, 1):
        own = np.flatnonzero(spins == spin)[: is_used.shape[1]]
        if np.any(is_used[spin, len(own) :]):
            raise DataError("a determinant puts an electron in an orbital of the other spin")
        orbitals[spin, : len(own)] = own
    return orbitals


def single_determinant(wavefunction: Wavefunction) -> tuple[Array, str]:
    """The table of the determinant that best stands for a wave function, and where it comes from."""
    for words in wavefunction.get("determinant.list", []):
        if len(words) > 0:
            return determinant_table(wavefunction, words[:1])[0], "first determinant"

    allowed = _allowed_orbitals(wavefunction)
    electrons = wavefunction.electrons
    if "mo.occupation" not in wavefunction:
        as_stored = np.arange(allowed.shape[1])
        return _filled(allowed, as_stored, electrons), "determinant of the first orbitals"

    occupations = np.asarray(wavefunction["mo.occupation"])
    table = allowed & (occupations > _occupation_thresholds(wavefunction)[:, None])
    has_these_occupations = np.allclose(occupations, np.count_nonzero(table, axis=0), atol=1e-6)
    if has_these_occupations and _electrons_in(table) == electrons:
        return table, OCCUPIED_ORBITALS
    fullest_first = np.argsort(-occupations, kind="stable")
    return _filled(allowed, fullest_first, electrons), "determinant of the most occupied orbitals"


def _allowed_orbitals(wavefunction: Wavefunction) -> Array:
    """Which orbitals an electron may be in, with axes (spin, MO)."""
    for_up = wavefunction.spins == 0
    for_down = wavefunction.spins == 1 if wavefunction.is_unrestricted else for_up
    return np.array([for_up, for_down])


def _occupation_thresholds(wavefunction: Wavefunction) -> Array:
    """The occupation above which an orbital holds an up electron, and that for a down one."""
    if wavefunction.is_unrestricted:
        return np.array([0.5, 0.5])
    # A singly occupied orbital goes to the spin that has more electrons.
    up, down = wavefunction.electrons
    if up >= down:
        return np.array([0.5, 1.5])
    return np.array([1.5, 0.5])


def _electrons_in(determinant: Array) -> tuple[int, ...]:
    """Up and down."""
    return tuple(np.count_nonzero(determinant, axis=1))


def _filled(allowed: Array, order: Array, electrons: tuple[int, int]) -> Array:
    """The determinant that has the electrons of each spin in the first orbitals of this order."""
    determinant = np.zeros_like(allowed)
    for spin, count in enumerate(electrons):
        candidates = order[allowed[spin, order]]
        determinant[spin, candidates[:count]] = True
    if _electrons_in(determinant) != electrons:
        raise NotApplicable("there are fewer orbitals than electrons")
    return determinant
