"""The usual mistakes in determinants and their coefficients, each with its repair."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from .._model import Stream, Wavefunction
from .._physics import determinant_fields, unpack
from .._support import Array
from ._records import mapped
from ._result import Explanation

LIST = "determinant.list"


def _interleaving_signs(words: Array, orbitals: int) -> Array:
    """What a determinant gains when its creators go from 0↑ 0↓ 1↑ 1↓ ... to all up, then all down.

    Each up electron passes the down ones in lower orbitals.
    """
    table = unpack(words, orbitals)  # (determinant, spin, orbital)
    up, down = table[:, 0], table[:, 1]
    has_odd_count_below = np.logical_xor.accumulate(down, axis=1) ^ down
    return np.where(np.logical_xor.reduce(up & has_odd_count_below, axis=1), -1, 1).astype(np.int8)


def _rewritten(data: Wavefunction, change: Callable[[Array], Array]) -> dict[str, Stream]:
    """The list after a change of its tables, which have the axes (determinant, spin, orbital)."""

    def chunks() -> Iterator[Array]:
        for words in data[LIST]:
            bits = 64 * words.shape[1] // 2  # all of them, so that a stray electron stays in sight
            table = change(unpack(words, bits + 1))[:, :, :bits]
            yield determinant_fields(table, np.zeros(0), bits)[LIST].whole()

    return {LIST: Stream(chunks)}


def counted_from_one(data: Wavefunction) -> Iterator[Explanation]:
    """Possible if there are electrons, and none of them is ever in orbital 0."""
    if sum(data.electrons) > 0 and not any(np.any(unpack(words, 1)) for words in data[LIST]):
        yield Explanation(f"{LIST} counts from 1", _rewritten(data, lambda table: table[:, :, 1:]))


def _without_core(data: Wavefunction, closed: int) -> Iterator[Explanation]:
    """The other orbitals may have kept their numbers, or count from the first of them."""

    def filled(table: Array) -> Array:
        return np.asarray(table | (np.arange(table.shape[2]) < closed))

    def shifted(table: Array) -> Array:
        return np.concatenate([np.ones((len(table), 2, closed), bool), table], axis=2)

    mistake = f"{LIST} leaves out {closed} closed orbitals"
    yield Explanation(f"{mistake}, and counts from the next", _rewritten(data, shifted))
    yield Explanation(f"{mistake}, whose bits are 0", _rewritten(data, filled))


def count_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    """Those that give determinants the wrong numbers of electrons, or put one past the orbitals."""
    yield from counted_from_one(data)
    swapped = _rewritten(data, lambda table: table[:, ::-1])
    yield Explanation(f"{LIST} has up and down swapped", swapped)
    first = next(words for words in data[LIST] if len(words))[:1]
    lacking = data.electrons - unpack(first, data.orbital_count)[0].sum(axis=1)
    if lacking[0] == lacking[1] > 0 and not data.is_unrestricted:
        yield from _without_core(data, int(lacking[0]))


def _with_signs(coefficients: Stream, signs: Array) -> Stream:
    def chunks() -> Iterator[Array]:
        start = 0
        for chunk in coefficients:
            yield chunk * signs[start : start + len(chunk)]
            start += len(chunk)

    return Stream(chunks)


def _interleaved(data: Wavefunction) -> Iterator[Explanation]:
    """It holds a byte for each determinant. Old files have further states over the same list."""
    signs = np.concatenate([_interleaving_signs(words, data.orbital_count) for words in data[LIST]])
    if np.all(signs == signs[0]):
        return
    signs *= signs[0]
    name = "determinant.coefficient"
    fields = {}
    for each, stream in data.fields.items():
        is_coefficients = each.startswith(name) and isinstance(stream, Stream)
        if is_coefficients and sum(map(len, stream)) == len(signs):
            fields[each] = _with_signs(stream, signs)
    if name not in fields:
        return
    mistake = (
        f"{name} has the phases of interleaved spins (0↑ 0↓ 1↑ 1↓ ...), and not those of all "
        "up electrons before all down ones"
    )
    yield Explanation(mistake, fields)
    if "csf.det_coefficient" in data:
        csfs = mapped(
            data["csf.det_coefficient"],
            lambda indices, values: (indices, values * signs.take(indices[:, 1], mode="clip")),
        )
        yield Explanation(f"{mistake}, as have the CSFs", fields | {"csf.det_coefficient": csfs})


def expansion_mistakes(data: Wavefunction) -> Iterator[Explanation]:
    if LIST in data and "determinant.coefficient" in data:
        yield from counted_from_one(data)
        yield from _interleaved(data)
