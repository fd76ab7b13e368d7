"""Whether two repairs of one wave function come to the same."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model import Stream
from .._support import Array, DataError, largest
from ._subject import Subject

# Only their product has meaning.
FACTORS_OF_AOS = {"ao.normalization", "basis.prim_factor"}
# The frequencies of four waves over up to eight indices. Any that have no common measure will do.
FREQUENCIES = np.random.default_rng(0).uniform(0, 2 * np.pi, (8, 4))


def _numbered(stream: Stream) -> Iterator[tuple[Array, Array]]:
    """The values with their indices, which are their places unless the field is sparse."""
    start = 0
    for chunk in stream:
        if isinstance(chunk, tuple):
            yield chunk
        else:
            yield np.arange(start, start + len(chunk))[:, None], chunk
            start += len(chunk)


def _projections(stream: Stream) -> Array:
    """Sums that tell streams apart in bounded memory, whatever the order of sparse records is."""
    sums = np.zeros(FREQUENCIES.shape[1])
    for indices, values in _numbered(stream):
        sums += values @ np.cos(1 + indices @ FREQUENCIES[: indices.shape[1]])
    return sums


def _digest(determinants: Stream) -> bytes:
    digest = hashlib.sha256()
    for words in determinants:
        digest.update(np.asarray(words, np.int64).tobytes())
    return digest.digest()


def _are_close(first: Any, second: Any, tolerance: float) -> bool:
    """Two values that each pass a check may lie on either side of the right one."""
    first, second = np.asarray(first, float), np.asarray(second, float)
    if first.shape != second.shape:
        return False
    return largest(first - second) <= 2 * tolerance * max(1, largest(first) / 10)


def _is_same_field(name: str, first: Any, second: Any, tolerance: float) -> bool:
    if first is None or second is None:
        return False
    if name == "determinant.list":
        return _digest(first) == _digest(second)
    if isinstance(first, Stream):
        first, second = _projections(first), _projections(second)
    return _are_close(first, second, tolerance)


def _have_same_aos(first: Subject, second: Subject) -> bool:
    def weights(subject: Subject) -> Array:
        """Of each primitive in each AO."""
        basis = subject.basis
        parts = [np.outer(basis.normalization[s.orbitals], s.weights) for s in basis.shells]
        return np.concatenate([part.ravel() for part in parts])

    try:
        return bool(np.allclose(weights(first), weights(second), 2 * first.tolerance, 0))
    except DataError:
        return False


def are_same(first: Subject, second: Subject) -> bool:
    """Both are changed copies of one subject, and so share the fields that neither has changed."""
    one, other = first.data, second.data
    changed = {name for name in one.fields | other.fields if one.get(name) is not other.get(name)}
    for name in changed - FACTORS_OF_AOS:
        if not _is_same_field(name, one.get(name), other.get(name), first.tolerance):
            return False
    return not changed & FACTORS_OF_AOS or _have_same_aos(first, second)
