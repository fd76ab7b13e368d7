"""The sections of an fchk file, in the columns that Fortran readers count on."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..._binding import print_table
from .._exported_system import fortran_reals


def integer(name: str, value: int) -> bytes:
    return f"{name:<43}I{value:17d}\n".encode()


def real(name: str, value: float) -> bytes:
    return f"{name:<43}R{value:27.15E}\n".encode()


def integers(name: str, values: ArrayLike) -> bytes:
    flat = np.ravel(values)
    return f"{name:<43}I   N={len(flat):12d}\n".encode() + print_table("%12d", flat, per_line=6)


def reals(name: str, values: ArrayLike) -> bytes:
    flat = np.ravel(values)
    return f"{name:<43}R   N={len(flat):12d}\n".encode() + fortran_reals("%16.8E", flat, 5)
