"""Elements, and the nuclei as point charges."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from .._binding import InvalidValueError, element_number_of_symbol, element_symbol_of_number
from .._support import Array

BOHR_IN_ANGSTROM = 0.529177210903  # CODATA 2018
HEAVIEST_ELEMENT = 118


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
    charges = np.asarray(charges)
    first, second = np.triu_indices(len(charges), 1)
    products = charges[first] * charges[second]
    distances = np.linalg.norm(positions[first] - positions[second], axis=1)
    both_charged = products != 0  # a ghost may sit on top of another atom
    with np.errstate(divide="ignore"):
        return float(np.sum(products[both_charged] / distances[both_charged]))
