"""The families of determinants that stay or go together, and their weights.

A family has the determinants with the same doubly and singly occupied orbitals. S^2 acts within
it, so leaving out whole families keeps a pure spin. Families that share a CSF count as one. A family
is known by a 64-bit hash; should two have the same, they merely stay or go together.
"""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

import numpy as np

from .._model import Stream
from .._physics import determinant_hashes
from .._support import Array
from ._pieces import Pieces, csf_records, has_csfs

DETERMINANTS_IN_SHARE = 2**19
MOST_SHARES = 200  # each is an open file

MEMBER = np.dtype([("family", np.uint64), ("determinant", np.uint64), ("coefficient", float)])
FAMILY = np.dtype([("key", np.uint64), ("weight", float), ("size", np.int64)])

# A family's key for each determinant, and the words and the coefficients, of one piece.
Keyed = tuple[Array, Array, Array]


def _configuration_keys(words: Array, is_unrestricted: bool) -> Array:
    """Unrestricted orbitals have no partners of the other spin, so each determinant is alone."""
    if is_unrestricted:
        return determinant_hashes(words)
    up, down = np.split(words, 2, axis=1)
    return determinant_hashes(np.hstack([up | down, up & down]))


def _joined_by_csfs(pieces: Pieces, keys: Array) -> Array:
    """The lowest key spreads through the CSFs, until each CSF has one key."""
    csfs = sum(map(len, pieces.data["csf.coefficient"]))
    distinct, configuration = np.unique(keys, return_inverse=True)
    while True:
        before = distinct.copy()
        lowest = np.full(csfs, np.iinfo(np.uint64).max, np.uint64)
        for csf, determinant, _ in csf_records(pieces.data, csfs, len(keys)):
            np.minimum.at(lowest, csf, distinct[configuration[determinant]])
        for csf, determinant, _ in csf_records(pieces.data, csfs, len(keys)):
            np.minimum.at(distinct, configuration[determinant], lowest[csf])
        if np.array_equal(before, distinct):
            return np.asarray(distinct[configuration])


def with_families(pieces: Pieces) -> Stream:
    """A stream of Keyed pieces. With CSFs, the keys are held in memory."""
    is_unrestricted = pieces.data.is_unrestricted

    def by_configuration() -> Iterator[Keyed]:
        for words, coefficients in pieces:
            yield _configuration_keys(words, is_unrestricted), words, coefficients

    if not has_csfs(pieces.data):
        return Stream(by_configuration)
    joined = _joined_by_csfs(pieces, np.concatenate([keys for keys, _, _ in by_configuration()]))

    def by_csf() -> Iterator[Keyed]:
        start = 0
        for words, coefficients in pieces:
            yield joined[start : start + len(words)], words, coefficients
            start += len(words)

    return Stream(by_csf)


def _weighed(members: Array) -> Array:
    """A FAMILY for each family. Determinants that repeat are added up before they are squared."""
    _, first, determinant = np.unique(
        members["determinant"], return_index=True, return_inverse=True
    )
    coefficients = np.bincount(determinant, members["coefficient"])
    keys, family = np.unique(members["family"][first], return_inverse=True)
    families = np.zeros(len(keys), FAMILY)
    families["key"] = keys
    families["weight"] = np.bincount(family, coefficients**2)
    families["size"] = np.bincount(family)
    return families


def _spread(keyed: Iterable[Keyed], files: list[IO[bytes]]) -> None:
    """All members of a family go to the same file."""
    for keys, words, coefficients in keyed:
        members = np.zeros(len(keys), MEMBER)
        members["family"] = keys
        members["determinant"] = determinant_hashes(words)
        members["coefficient"] = coefficients
        shares = keys % np.uint64(len(files))
        for share, file in enumerate(files):
            file.write(members[shares == share].tobytes())


@contextmanager
def weighed_families(keyed: Iterable[Keyed], count: int) -> Iterator[Stream]:
    """A stream of FAMILY arrays, for up to `count` determinants. It lives in temporary files."""
    shares = min(math.ceil(count / DETERMINANTS_IN_SHARE), MOST_SHARES)
    with ExitStack() as stack:
        files: list[IO[bytes]] = [
            stack.enter_context(tempfile.TemporaryFile()) for _ in range(shares)
        ]
        _spread(keyed, files)
        for file in files:
            file.seek(0)
            families = _weighed(np.frombuffer(file.read(), MEMBER))
            file.seek(0)
            file.truncate()
            file.write(families.tobytes())

        def chunks() -> Iterator[Array]:
            for file in files:
                file.seek(0)
                yield np.frombuffer(file.read(), FAMILY)

        yield Stream(chunks)


def total_weight(pieces: Iterable[tuple[Array, Array]], count: int) -> float:
    """<Psi|Psi> of up to `count` determinants, which come as pairs (words, coefficients)."""
    keyed = ((determinant_hashes(words), words, values) for words, values in pieces)
    with weighed_families(keyed, count) as families:
        return float(sum(some["weight"].sum() for some in families))
