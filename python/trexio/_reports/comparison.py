"""Compares two files."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._binding import CHUNK_RECORDS, COUNTER
from .._file import File
from .._model import BOOKKEEPING
from .._support import Array, PathLike, track

COEFFICIENTS = "determinant.coefficient"


def _as_array(value: Any) -> Array:
    is_text = isinstance(value, (str, list))
    return np.asarray(value, object if is_text else None)


def _gap(first: Any, second: Any) -> float:
    """The largest difference. It is infinite between unequal strings or integers."""
    if isinstance(first, tuple):  # the indices and the values of a sparse field
        return max(map(_gap, first, second))
    a, b = _as_array(first), _as_array(second)
    kinds = {a.dtype.kind, b.dtype.kind}
    has_floats = kinds in ({"f"}, {"f", "i"})
    if not has_floats:
        return 0 if np.array_equal(a, b) else np.inf
    with np.errstate(all="ignore"):
        is_same = (a == b) | (np.isnan(a) & np.isnan(b))
        gaps = np.where(is_same, 0, np.abs(a - b))
    gaps = np.where(np.isnan(gaps), np.inf, gaps)  # a NaN against a number
    return float(np.max(gaps, initial=0))


def _paired_values(a: File, b: File, name: str) -> Iterable[tuple[Any, Any]]:
    """A field of both files side by side; a stream chunk by chunk."""
    if not a.describe(name).is_stream:
        return [(a[name], b[name])]
    (record_count,) = a.shape(name)
    chunk_count = math.ceil(record_count / CHUNK_RECORDS)
    return track(zip(a.chunks(name), b.chunks(name)), name, chunk_count)


def _difference_in_values(a: File, b: File, name: str, tolerance: float) -> str | None:
    if a.describe(name).is_stream != b.describe(name).is_stream:
        return "a stream in only one file"
    if a.shape(name) != b.shape(name):
        return f"shapes {a.shape(name)} and {b.shape(name)}"
    gaps = (_gap(first, second) for first, second in _paired_values(a, b, name))
    gap = max(gaps, default=0)
    if gap <= tolerance:
        return None
    is_scalar = a.shape(name) == ()
    if is_scalar:
        return f"{a[name]!r} and {b[name]!r}"
    return f"differ by up to {gap:.3g}" if np.isfinite(gap) else "differ"


def _difference_in_presence(has: File, lacks: File, name: str) -> str | None:
    # Closing a file adds the total, so a copy of an old file has it.
    if name == "electron.num":
        implied_total = lacks.get("electron.up_num", 0) + lacks.get("electron.dn_num", 0)
        if has[name] == implied_total:
            return None
    # Only a list brings this count, so a copy without one has it as the number of coefficients.
    is_unlisted_count = name == COUNTER and "determinant.list" not in has
    if is_unlisted_count and COEFFICIENTS in lacks and lacks.shape(COEFFICIENTS) == (has[name],):
        return None
    return f"only in {has.filename}"


def _difference(a: File, b: File, name: str, tolerance: float) -> str | None:
    """How a field differs, or None if it does not."""
    if name not in a:
        return _difference_in_presence(has=b, lacks=a, name=name)
    if name not in b:
        return _difference_in_presence(has=a, lacks=b, name=name)
    return _difference_in_values(a, b, name, tolerance)


def diff(first: PathLike, second: PathLike, tolerance: float = 0) -> dict[str, str]:
    """The fields in which two files differ, each with how. Their back ends do not matter.

    The tolerance is absolute, and applies to floats. Streams are compared record by record.
    """
    differences = {}
    with File(first) as a, File(second) as b:
        names = dict.fromkeys([*a, *b])  # each once, in order
        for name in names:
            how = _difference(a, b, name, tolerance)
            if how and name not in BOOKKEEPING:
                differences[name] = how
    return differences
