"""The usual mistakes in a field of two-electron integrals, each with its repair."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._model import Stream
from .._physics import OTHER_ORDER, Chunk
from .._support import Array
from ._matrix_mistakes import ENERGY_FACTORS, FACTORS
from ._order_mistakes import reorderings
from ._records import mapped
from ._result import Explanation
from ._subject import Subject


class RecordMistake(NamedTuple):
    words: str
    undo: Callable[[Array, Array], Chunk]

    def undone_in(self, records: Stream) -> Stream:
        return mapped(records, self.undo)

    def explanation(self, name: str, records: Stream) -> Explanation:
        return Explanation(f"{name} {self.words}", {name: self.undone_in(records)})


def _swapped(indices: Array, values: Array) -> Chunk:
    return indices[:, OTHER_ORDER], values


def _divided(factor: float, indices: Array, values: Array) -> Chunk:
    return indices, values / factor


def _over_other_functions(places: Array, factors: Array, indices: Array, values: Array) -> Chunk:
    """Stored function i is function places[i] divided by factors[i]."""
    return places[indices], values * factors[indices].prod(axis=1)


def _shifted(size: int, indices: Array, values: Array) -> Chunk:
    return (indices - 1) % size, values


def _scales(records: Stream, expected: Callable[[Array, Array], Array], size: int) -> Array:
    """The factor for each function that makes its (pp|pp) the expected one."""
    scales = np.ones(size)
    for indices, values in records:
        is_diagonal = np.all(indices == indices[:, :1], axis=1) & (values > 0)
        indices, values = indices[is_diagonal], values[is_diagonal]
        scales[indices[:, 0]] = (expected(indices, values) / values) ** 0.25
    return scales


def self_repulsion(mole: Any, function: Array) -> float:
    """(pp|pp) of a function within one of PySCF's shells, given over all of its AOs."""
    starts = mole.ao_loc_nr()
    shell = int(np.searchsorted(starts, np.argmax(np.abs(function)), "right")) - 1
    integrals = mole.intor("int2e", shls_slice=(shell, shell + 1) * 4)
    part = function[starts[shell] : starts[shell + 1]]
    return float(integrals @ part @ part @ part @ part)


def repulsion_mistakes(
    subject: Subject, name: str, records: Stream, expected: Callable[[Array, Array], Array]
) -> Iterator[RecordMistake]:
    """`expected` gives the right values of a chunk."""
    yield RecordMistake("is in chemists' order and not physicists'", _swapped)
    for factor, words in (FACTORS | ENERGY_FACTORS).items():
        yield RecordMistake(words, partial(_divided, factor))
    if name.startswith("mo"):
        # The range of the indices does not show this if the last orbital is not used.
        yield RecordMistake("counts from 1", partial(_shifted, subject.data.orbital_count))
        return
    size = subject.basis.size
    rescale = partial(_over_other_functions, np.arange(size), _scales(records, expected, size))
    yield RecordMistake("is over AOs of another scale (normalization)", rescale)
    for words, reorder in reorderings(subject.basis):
        change = reorder(np.eye(size))  # a permutation with signs
        places = np.abs(change).argmax(axis=1)
        undo = partial(_over_other_functions, places, change.sum(axis=1))
        yield RecordMistake(f"differs from the basis by a {words}", undo)
