"""Compares two files."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._binding import CHUNK_RECORDS
from .._file import File
from .._model import BOOKKEEPING
from .._support import PathLike, track


def _gap(first: Any, second: Any) -> float:
    """The largest difference. It is infinite between unequal strings or integers."""
    if isinstance(first, tuple):
        return max(map(_gap, first, second))
    a, b = (np.asarray(x, object if isinstance(x, (str, list)) else None) for x in (first, second))
    if {a.dtype.kind, b.dtype.kind} not in ({"f"}, {"f", "i"}):
        return 0 if np.array_equal(a, b) else np.inf
    with np.errstate(all="ignore"):
        gaps = np.where((a == b) | (np.isnan(a) & np.isnan(b)), 0, np.abs(a - b))
    return float(np.max(np.where(np.isnan(gaps), np.inf, gaps), initial=0))


def _difference(a: File, b: File, name: str, tolerance: float) -> str | None:
    if a.describe(name).is_stream != b.describe(name).is_stream:
        return "a stream in only one file"
    if a.shape(name) != b.shape(name):
        return f"shapes {a.shape(name)} and {b.shape(name)}"
    pairs: Any = (
        [(a[name], b[name])]
        if not a.describe(name).is_stream
        else track(zip(a.chunks(name), b.chunks(name)), name, -(-a.shape(name)[0] // CHUNK_RECORDS))
    )
    gap = max((_gap(*pair) for pair in pairs), default=0)
    if gap <= tolerance:
        return None
    if not a.shape(name):
        return f"{a[name]!r} and {b[name]!r}"
    return f"differ by up to {gap:.3g}" if np.isfinite(gap) else "differ"


def _differences(a: File, b: File, tolerance: float) -> Iterator[tuple[str, str | None]]:
    for name in dict.fromkeys([*a, *b]):
        if name in a and name in b:
            yield name, _difference(a, b, name, tolerance)
            continue
        has, lacks = (a, b) if name in a else (b, a)
        # Closing a file adds the total, so a copy of an old file has it.
        is_implied = name == "electron.num" and has[name] == lacks.get(
            "electron.up_num", 0
        ) + lacks.get("electron.dn_num", 0)
        yield name, None if is_implied else f"only in {has.filename}"


def diff(first: PathLike, second: PathLike, tolerance: float = 0) -> dict[str, str]:
    """The fields in which two files differ, each with how. Their back ends do not matter.

    The tolerance is absolute, and applies to floats. Streams are compared record by record.
    """
    with File(first) as a, File(second) as b:
        return {
            name: how
            for name, how in _differences(a, b, tolerance)
            if how and name not in BOOKKEEPING
        }
