"""Joins the parts that several processes wrote."""

from __future__ import annotations

import itertools
import os
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._binding import COUNTER
from .._file import File
from .._model import BOOKKEEPING, Stream, Wavefunction, load
from .._support import DataError, PathLike


def _is_equal(first: Any, second: Any) -> bool:
    return np.array_equal(
        first,
        second,
        equal_nan=np.asarray(first).dtype.kind == np.asarray(second).dtype.kind == "f",
    )


def _require_aligned_determinants(parts: Sequence[PathLike]) -> None:
    """The n-th coefficient must stay with the n-th determinant, and CSFs refer to those by number."""
    sizes: dict[str, list[int]] = {
        f"determinant.{name}": [] for name in ("list", "coefficient")
    } | {"csf.det_coefficient": []}
    for part in parts:
        with File(part) as f:
            for name, found in sizes.items():
                found.extend(f.shape(name) if name in f else ())
    listed, weighted, projections = sizes.values()
    if listed and weighted and listed != weighted:
        raise DataError(f"the parts hold {listed} determinants, but {weighted} coefficients")
    if projections and len(listed) > 1:
        raise DataError(
            "csf.det_coefficient numbers the determinants of one part, so the list must be in one part"
        )


def join_parts(parts: Sequence[PathLike]) -> Wavefunction:
    """The streams of all parts end to end, and the other fields, on which the parts must agree."""
    whole, origins = Wavefunction(), {}
    streams: dict[str, list[Stream]] = {}
    for part in parts:
        data = load(part)
        if sum(os.path.samefile(part, other) for other in parts if os.path.exists(other)) > 1:
            raise DataError(f"{part} is given twice")
        whole.definitions |= data.definitions
        for name, value in data.fields.items():
            if isinstance(value, Stream):
                streams.setdefault(name, []).append(value)
            elif name not in origins:
                whole.fields[name], origins[name] = value, part
            elif name not in (*BOOKKEEPING, COUNTER) and not _is_equal(whole[name], value):
                raise DataError(f"{name} differs between {origins[name]} and {part}")
    if not parts:
        raise DataError("there are no parts")
    _require_aligned_determinants(parts)
    joined = {name: Stream(partial(itertools.chain, *pieces)) for name, pieces in streams.items()}
    return whole.changed(joined)
