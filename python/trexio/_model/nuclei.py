"""Elements, and the nuclei as point charges."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from .._binding import InvalidValueError, element_number_of_symbol, element_symbol_of_number
from .._support import Array

BOHR_IN_ANGSTROM = 0.529177210903  # CODATA 2018
HEAVIEST_ELEMENT = 118
PAIRS_IN_BLOCK = 2**18


def symbol_of(number: int) -> str:
    """The symbol for an atomic number, or X if no element has it."""
    return element_symbol_of_number(number) if 1 <= number <= HEAVIEST_ELEMENT else "X"


def element_of_label(label: str) -> int:
    """The atomic number in a label such as "N1", "CL" or "GHOST-O"; 0 if there is none."""
    # The letters that follow any mark of a ghost atom.
    match = re.match(r"(?i)\s*(?:ghost[-_]?|x[-_]|@)?([a-z]*)", label)
    letters = match[1] if match else ""
    with suppress(InvalidValueError):
        return element_number_of_symbol(letters)
    return 0


def nuclear_repulsion(charges: Array, positions: Array) -> float:
    """The sum of Z_A Z_B / |R_A - R_B| over pairs of atoms. `positions` has axes (atom, xyz)."""
    is_charged = np.asarray(charges) != 0  # a ghost may sit on top of another atom
    charges = np.asarray(charges)[is_charged]
    positions = np.asarray(positions, float)[is_charged]
    step = 1 + PAIRS_IN_BLOCK // max(len(charges), 1)
    total = 0.0
    for start in range(0, len(charges), step):
        rows = slice(start, start + step)
        products = np.outer(charges[rows], charges[start:])
        is_pair = ~np.tri(*products.shape, dtype=bool)
        squares = np.zeros(products.shape)
        with np.errstate(divide="ignore", over="ignore"):
            for axis in positions.T:
                squares += np.subtract.outer(axis[rows], axis[start:]) ** 2
            total += float(np.sum(products[is_pair] / np.sqrt(squares[is_pair])))
    return total
