"""Sparse fields, whose chunks are indices with the axes (record, position) and a value for each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._model import Stream
from .._physics import OTHER_ORDER, Chunk
from .._support import Array, NotApplicable
from ._result import PASSED, Explanation, Finding, element, fault
from ._subject import Subject

# So many records are sorted at a time, in about a gigabyte.
MOST_SORTED = 2 * 10**7


def mapped(stream: Stream, change: Callable[[Array, Array], Chunk]) -> Stream:
    return Stream(lambda: (change(indices, values) for indices, values in stream))


def scaled(stream: Stream, factor: float) -> Stream:
    return mapped(stream, lambda indices, values: (indices, factor * values))


def transposed(stream: Stream, order: list[int]) -> Stream:
    return mapped(stream, lambda indices, values: (indices[:, order], values))


def in_physicists_order(name: str, stream: Stream) -> Explanation:
    mistake = f"{name} is in chemists' order and not physicists'"
    return Explanation(mistake, {name: transposed(stream, OTHER_ORDER)})


def padding_mistakes(name: str, stream: Stream) -> Iterator[Explanation]:
    """A buffer that was written whole, but filled in part, leaves zeros with the indices 0."""

    def unpadded(indices: Array, values: Array) -> Chunk:
        is_kept = np.any(indices, axis=1) | (values != 0)
        return indices[is_kept], values[is_kept]

    if all(len(unpadded(*chunk)[1]) == len(chunk[1]) for chunk in stream):
        return
    mistake = f"{name} is padded with records of zeros"
    records = mapped(stream, unpadded)
    yield Explanation(mistake, {name: records})
    both = f"{mistake}, and is in chemists' order and not physicists'"
    yield Explanation(both, {name: transposed(records, OTHER_ORDER)})


def counted_from_zero(name: str, stream: Stream) -> Explanation:
    shifted = mapped(stream, lambda indices, values: (indices - 1, values))
    return Explanation(f"{name} counts from 1", {name: shifted})


def valid_chunks(subject: Subject, name: str, size: int) -> Iterator[Chunk]:
    """An index outside 0 to size − 1 is left to the check of the index ranges."""
    for indices, values in subject.data[name]:
        if len(values) == 0:
            continue
        if indices.min() < 0 or indices.max() >= size:
            raise NotApplicable(f"the indices of {name} are faulty")
        yield indices, values


class _Share(NamedTuple):
    """Some of the records of a field, with the number of the symmetric set of each."""

    sets: Array
    indices: Array
    values: Array


def _share(chunks: Iterator[Chunk], set_of: Callable[[Array], Array], n: int, of: int) -> _Share:
    """The records whose set has the remainder n, in the order of the sets."""
    parts = []
    for indices, values in chunks:
        sets = set_of(indices)
        is_kept = sets % of == n
        parts.append((sets[is_kept], indices[is_kept].astype(np.int32), values[is_kept]))
    if not parts:
        raise NotApplicable("a stream is empty")
    sets, indices, values = map(np.concatenate, zip(*parts))
    order = np.argsort(sets, kind="stable")
    return _Share(sets[order], indices[order], values[order])


def repeats(subject: Subject, name: str, size: int, set_of: Callable[[Array], Array]) -> Finding:
    """Records that stand for the same element have the same value.

    `set_of` gives each record a number, which is the same for those that symmetry makes equal.
    """
    passes = max(1, math.ceil(subject.records(name) / MOST_SORTED))
    subject.afford_reading([name], passes + 1)
    error, detail = 0.0, ""
    for n in range(passes):
        share = _share(valid_chunks(subject, name, size), set_of, n, passes)
        steps = np.where(np.diff(share.sets) == 0, np.abs(np.diff(share.values)), 0)
        if steps.max(initial=0) > error:
            at = int(np.argmax(steps))
            error = float(steps[at])
            first, second = (element(name, share.indices[i]) for i in (at, at + 1))
            detail = (
                f"{first} is {share.values[at]:.8g}, but is repeated as {second} with the value "
                f"{share.values[at + 1]:.8g}"
            )
    if error <= subject.tolerance:
        return Finding(PASSED, error, f"{name} has one value for each symmetric set")
    return fault(detail, error)
