"""One field of a file, or a slice of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._file import File
from .._model import Stream, inherited_names, main_file_of
from .._support import DataError, PathLike

# How Python and NumPy refuse what stands between the brackets.
SLICING_ERRORS = (IndexError, TypeError, ValueError)
# Records that are further apart are read one by one, and not with all those between them.
WIDEST_GAP = 1000


def _selection(cut: str) -> tuple[int | slice, ...]:
    """From "0, :5", the same as Python makes of it between brackets."""
    parts: list[int | slice] = []
    for part in cut.split(","):
        if ":" in part:
            bounds = [int(bound) if bound.strip() else None for bound in part.split(":")]
            parts.append(slice(*bounds))
        else:
            parts.append(int(part))
    return tuple(parts)


def _not_a_slice(name: str, cut: str, shape: tuple[int, ...]) -> DataError:
    return DataError(f"[{cut}] is not a slice of {name}, which has the shape {shape}")


def _slice_of_array(f: File, name: str, cut: str) -> Any:
    shape = f.shape(name)
    is_text = f.describe(name).type is str
    array = np.array(f[name], object if is_text else None)
    try:
        return array[_selection(cut)]
    except SLICING_ERRORS:
        raise _not_a_slice(name, cut, shape) from None


def _slice_of_stream(f: File, name: str, cut: str) -> Any:
    shape = f.shape(name)
    (record_count,) = shape
    try:
        (part,) = _selection(cut)
        wanted = np.atleast_1d(range(record_count)[part]).astype(int)
    except SLICING_ERRORS:
        raise _not_a_slice(name, cut, shape) from None
    if len(wanted) > 1 and abs(wanted[1] - wanted[0]) > WIDEST_GAP:
        return Stream(lambda: (f.records(name, n, n + 1) for n in wanted.tolist())).whole()
    start = int(wanted.min(initial=record_count))
    stop = int(wanted.max(initial=0)) + 1
    records = f.records(name, start, stop)
    places = wanted - start
    if isinstance(records, tuple):
        indices, values = records
        return indices[places], values[places]
    return records[places]


def _file_that_has(path: PathLike, name: str) -> PathLike:
    """The main file if a state inherits the field from it, and else the file itself."""
    with File(path) as f:
        main_path = None if name in f else main_file_of(path, f)
        if main_path is None:
            return path
        with File(main_path) as main:
            return main_path if name in inherited_names(f, main) else path


def field_value(path: PathLike, request: str) -> Any:
    """A field, or part of one as NumPy would cut it: "mo.coefficient[0, :5]".

    Of a stream only the records that are asked for are read. A further state has the fields
    that it inherits from its main file.
    """
    has_cut = "[" in request and request.endswith("]")
    with File(_file_that_has(path, request.split("[")[0])) as f:
        if not has_cut:
            return f[request]
        name, cut = request.removesuffix("]").split("[", maxsplit=1)
        if f.describe(name).is_stream:
            return _slice_of_stream(f, name, cut)
        return _slice_of_array(f, name, cut)
