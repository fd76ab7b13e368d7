"""The usual mistakes in determinants and their coefficients, each with its repair."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._model import Stream, Wavefunction
from .._physics import determinant_fields, unpack
from .._support import Array
from ._result import Explanation


def _interleaving_signs(words: Array, orbitals: int) -> Array:
    """What a determinant gains when its creators go from 0↑ 0↓ 1↑ 1↓ ... to all up, then all down.

    Each up electron passes the down ones in lower orbitals.
    """
    table = unpack(words, orbitals)  # (determinant, spin, orbital)
    up, down = table[:, 0], table[:, 1]
    has_odd_count_below = np.logical_xor.accumulate(down, axis=1) ^ down
    return np.where(np.logical_xor.reduce(up & has_odd_count_below, axis=1), -1, 1)


def counted_from_one(data: Wavefunction) -> Iterator[Explanation]:
    """Possible if there are electrons, and none of them is ever in orbital 0."""
    stream = data["determinant.list"]
    if sum(data.electrons) == 0 or any(np.any(unpack(words, 1)) for words in stream):
        return
    orbitals = data.orbital_count

    def chunks() -> Iterator[Array]:
        for words in stream:
            table = unpack(words, orbitals + 1)[:, :, 1:]
            yield determinant_fields(table, np.zeros(0), orbitals)["determinant.list"].whole()

    yield Explanation("determinant.list counts from 1", {"determinant.list": Stream(chunks)})


def expansion_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    name = "determinant.coefficient"
    if "determinant.list" not in data or name not in data:
        return
    yield from counted_from_one(data)
    chunks = [_interleaving_signs(words, data.orbital_count) for words in data["determinant.list"]]
    signs = np.concatenate(chunks)
    coefficients = data[name].whole()
    if len(signs) == len(coefficients) and np.any(signs != signs[0]):
        yield Explanation(
            f"{name} has the phases of interleaved spins (0↑ 0↓ 1↑ 1↓ ...), and not those of all "
            "up electrons before all down ones",
            {name: Stream.of(signs * signs[0] * coefficients)},
        )
