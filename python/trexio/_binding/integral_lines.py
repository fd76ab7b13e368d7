"""The lines of an FCIDUMP file, parsed in C."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .arguments import pointer
from .loader import ffi, lib

if TYPE_CHECKING:
    from numpy.typing import NDArray

SHORTEST_LINE = len("0 0 0 0 0\n")


class IntegralLines(NamedTuple):
    """Unless `is_whole`, the last of the `line_count` lines is bad, and ended the parsing."""

    indices: NDArray[np.int32]
    values: NDArray[np.float64]
    line_count: int
    is_whole: bool


def parse_integral_lines(text: bytes, highest_orbital: int) -> IntegralLines:
    """Each line is a finite value and four orbitals. Blank lines and comments are passed over."""
    room = len(text) // SHORTEST_LINE + 1
    indices = np.empty((room, 4), np.int32)
    values = np.empty(room)
    count = ffi.new("int64_t*")
    line_count = ffi.new("int64_t*")
    is_whole = lib.batch_parse_integrals(
        text,
        len(text),
        highest_orbital,
        pointer(indices, "int32_t"),
        pointer(values, "double"),
        count,
        line_count,
    )
    return IntegralLines(indices[: count[0]], values[: count[0]], line_count[0], is_whole)
