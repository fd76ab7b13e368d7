"""Elements, and the nuclei as point charges."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from .._binding import InvalidValueError, element_number_of_symbol, element_symbol_of_number
from .._support import Array

BOHR_IN_ANGSTROM = 0.529177210903  # CODATA 2018


def symbol_of(number: int) -> str:
    return element_symbol_of_number(number) if 1 <= number <= 118 else "X"


def element_of_label(label: str) -> int:
    """The atomic number in a label such as "N1", "CL" or "GHOST-O"; 0 if there is none."""
    letters = re.match(r"(?i)\s*(?:ghost[-_]?|x[-_]|@)?([a-z]*)", label)
    with suppress(InvalidValueError):
        return element_number_of_symbol(letters[1] if letters else "")
    return 0


def nuclear_repulsion(charges: Array, positions: Array) -> float:
    first, second = np.triu_indices(len(charges), 1)
    products = np.asarray(charges)[first] * np.asarray(charges)[second]
    distances = np.linalg.norm(positions[first] - positions[second], axis=1)
    with np.errstate(divide="ignore"):
        return float(np.sum(products[products != 0] / distances[products != 0]))
