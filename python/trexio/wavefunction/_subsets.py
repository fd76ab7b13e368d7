"""Fields over some of the MOs, in a new order. Streams are filtered as they are gone through."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .._binding import format_field
from .._model import Stream, Wavefunction
from .._physics import Chunk, chunks_among, in_range, is_vector_first
from .._support import Array

MOST_REMEMBERED_BYTES = 2**26


def remembered_if_small(chunks: Callable[[], Iterator[Chunk]]) -> Stream:
    """A small part of a large stream is costly to find, and the checks go through it many times."""
    remembered: list[Chunk] | None = None

    def from_memory_or_anew() -> Iterator[Chunk]:
        nonlocal remembered
        if remembered is not None:
            yield from remembered
            return
        seen, size = [], 0
        for chunk in chunks():
            size += sum(part.nbytes for part in chunk)
            seen.append(chunk)
            if size > MOST_REMEMBERED_BYTES:
                seen.clear()
            yield chunk
        if size <= MOST_REMEMBERED_BYTES:
            remembered = seen

    return Stream(from_memory_or_anew)


def orbital_records(data: Wavefunction, name: str) -> Iterator[Chunk]:
    """The records of a sparse field, with the indices of MOs alone."""
    if name.endswith("_cholesky"):
        return ((indices[:, :2], values) for indices, values in _vector_last(data, name))
    return in_range(data[name], name, data.orbital_count)


def _vector_last(data: Wavefunction, name: str) -> Iterator[Chunk]:
    count = int(data[f"{name}_num"])
    is_first = is_vector_first(data[name], name, data.orbital_count, count)
    for indices, values in data[name]:
        yield (indices[:, [1, 2, 0]] if is_first else indices), values


def showing_last_vector(chunks: Iterator[Chunk], count: int) -> Iterator[Chunk]:
    """Readers tell the order of a tuple by the number of the last vector, so that must be there."""
    has_last = False
    for indices, values in chunks:
        if len(values) > 0:
            has_last |= bool(indices[:, 2].max() == count - 1)
            yield indices.astype(np.int32), values
    if not has_last:
        yield np.array([[0, 0, count - 1]], np.int32), np.zeros(1)


def _cholesky_among(data: Wavefunction, name: str, kept: Array) -> Iterator[Chunk]:
    places = np.full(data.orbital_count, -1)
    places[kept] = range(len(kept))

    def chunks() -> Iterator[Chunk]:
        for indices, values in _vector_last(data, name):
            tuples = np.column_stack([places[indices[:, :2]], indices[:, 2]])
            stays = np.all(tuples >= 0, axis=1)
            yield tuples[stays], values[stays]

    return showing_last_vector(chunks(), int(data[f"{name}_num"]))


def _sparse_among(data: Wavefunction, name: str, kept: Array) -> Iterator[Chunk]:
    for indices, values in chunks_among(orbital_records(data, name), kept, data.orbital_count):
        if len(values) > 0:
            yield indices.astype(np.int32), values


def among(data: Wavefunction, name: str, kept: Array) -> Any:
    """A field of the format, with every axis of MOs cut to those with the numbers `kept`."""
    value = data[name]
    if name == "mo.num":
        return len(kept)
    if isinstance(value, Stream):
        cut = _cholesky_among if name.endswith("_cholesky") else _sparse_among
        stream = remembered_if_small(partial(cut, data, name, kept))
        return stream if any(True for _ in stream) else None
    field = format_field(name)
    if field.kind == "string" and field.axes:
        return [value[orbital] for orbital in kept]
    for axis, dimension in enumerate(field.axes):
        if dimension == "mo.num":
            value = np.take(value, kept, axis)
    return value


def orbitals_in(data: Wavefunction, name: str, negligible: float = 0) -> Array:
    """For each MO, whether a matrix or a sparse field has an element with it."""
    is_used = np.zeros(data.orbital_count, bool)
    if isinstance(data[name], Stream):
        for indices, values in orbital_records(data, name):
            is_used[indices[np.abs(values) > negligible]] = True
    elif np.ndim(data[name]) == 2:
        is_large = np.abs(data[name]) > negligible
        is_used = np.any(is_large | is_large.T, axis=0)
    return is_used
