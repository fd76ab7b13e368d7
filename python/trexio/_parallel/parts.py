"""Joins the parts that several processes wrote."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._binding import COUNTER
from .._file import File
from .._model import BOOKKEEPING, StoredStream, Wavefunction, load
from .._support import DataError, Location, PathLike, locate
from .read_ahead import chain_ahead


def _is_equal(first: Any, second: Any) -> bool:
    are_floats = np.asarray(first).dtype.kind == "f" and np.asarray(second).dtype.kind == "f"
    return np.array_equal(first, second, equal_nan=are_floats)


def _is_same(first: Location, second: Location) -> bool:
    if isinstance(first, Path) and isinstance(second, Path):
        return second.exists() and first.samefile(second)
    return first == second


def _require_given_once(part: Location, parts: Sequence[Location]) -> None:
    mentions = [other for other in parts if _is_same(part, other)]
    if len(mentions) > 1:
        raise DataError(f"{part} is given twice")


def _require_aligned_determinants(parts: Sequence[PathLike]) -> None:
    """The n-th coefficient must stay with the n-th determinant, and CSFs refer to those by number."""
    listed: list[int] = []  # the number of records in each part that has any
    weighted: list[int] = []
    has_projection = False
    for part in parts:
        with File(part) as f:
            if "determinant.list" in f:
                listed.extend(f.shape("determinant.list"))
            if "determinant.coefficient" in f:
                weighted.extend(f.shape("determinant.coefficient"))
            if "csf.det_coefficient" in f:
                has_projection = True
    if listed and weighted and listed != weighted:
        raise DataError(f"the parts hold {listed} determinants, but {weighted} coefficients")
    if has_projection and len(listed) > 1:
        raise DataError(
            "csf.det_coefficient numbers the determinants of one part, so the list must be in one part"
        )


def _end_to_end(pieces: Sequence[StoredStream]) -> StoredStream:
    return StoredStream(
        partial(chain_ahead, [piece.chunks for piece in pieces]),
        partial(chain_ahead, [piece.chunks_to_copy for piece in pieces]),
    )


def join_parts(parts: Sequence[PathLike]) -> Wavefunction:
    """The streams of all parts end to end, and the other fields, on which the parts must agree."""
    if not parts:
        raise DataError("there are no parts")
    whole = Wavefunction()
    origins: dict[str, PathLike] = {}  # the first part that has each field
    streams: dict[str, list[StoredStream]] = {}
    locations = [locate(part) for part in parts]
    for part in locations:
        data = load(part)
        _require_given_once(part, locations)
        whole.definitions |= data.definitions
        for name, value in data.fields.items():
            if isinstance(value, StoredStream):
                streams.setdefault(name, []).append(value)
            elif name not in origins:
                whole.fields[name] = value
                origins[name] = part
            elif name not in (*BOOKKEEPING, COUNTER) and not _is_equal(whole[name], value):
                raise DataError(f"{name} differs between {origins[name]} and {part}")
    _require_aligned_determinants(locations)
    joined = {name: _end_to_end(pieces) for name, pieces in streams.items()}
    return whole.changed(joined)
