"""Shells as text files give them: a letter or two, and a table of primitives."""

from __future__ import annotations

from .._support import Array
from ..basis import LETTERS, ForeignShell


def momenta_of(letters: str) -> list[int]:
    """SP, or L, is an s and a p shell with the same exponents. Empty if the letters name no shell."""
    letters = letters.lower()
    if letters in ("sp", "l"):
        return [0, 1]
    if len(letters) == 1 and letters in LETTERS:
        return [LETTERS.index(letters)]
    return []


def shells_of(atom: int, momenta: list[int], is_pure: bool, table: Array) -> list[ForeignShell]:
    """The table has a row for each primitive: its exponent, and a coefficient for each momentum."""
    exponents = table[:, 0]
    return [
        ForeignShell(atom, momentum, is_pure, exponents, coefficients)
        for momentum, coefficients in zip(momenta, table[:, 1:].T)
    ]
