"""The records that are given for a stream, in the form and the types that the library takes.

They may be mapped from a file that is larger than the memory, and then are never copied into it.
"""

from __future__ import annotations

from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from .._binding import CHUNK_RECORDS, Field, numbers


def _converted(array: Any, dtype: Any, place: str, *, as_bits: bool) -> Any:
    """A large array of another type or order goes through a temporary file."""
    if not isinstance(array, np.ndarray) or array.size <= CHUNK_RECORDS:
        return array
    if array.dtype == dtype and array.flags.c_contiguous:
        return array
    with TemporaryFile() as spool:
        for start in range(0, len(array), CHUNK_RECORDS):
            chunk = numbers(array[start : start + CHUNK_RECORDS], dtype, place, as_bits=as_bits)
            spool.write(chunk.data)
        spool.flush()
        return np.memmap(spool, dtype, "r", shape=array.shape)


def _as_pair(field: Field, value: Any) -> Any:
    """A sparse field as the pair (indices, values), from any of its forms."""
    if isinstance(value, dict) and set(value) == {"indices", "values"}:
        return value["indices"], value["values"]
    with suppress(ValueError):  # a pair of indices and values is no table
        table = np.asarray(value)
        if table.ndim == 2 and table.shape[1] == len(field.axes) + 1:
            return table[:, :-1], table[:, -1]
    return value


def as_records(field: Field, value: Any, place: str) -> Any:
    """What is not of a known form stays as it is, for the library to refuse."""
    if field.kind != "sparse":
        return _converted(value, field.type, place, as_bits=True)
    pair = _as_pair(field, value)
    if not isinstance(pair, (tuple, list)) or len(pair) != 2:
        return pair
    indices = _converted(pair[0], np.int32, place, as_bits=False)
    return indices, _converted(pair[1], field.type, place, as_bits=True)
