"""Sparse records with the one or two bytes an index that a file has, for copies."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _constants as c
from .arguments import encode, pointer
from .exceptions import check
from .fields import Field
from .handle import Handle
from .loader import ffi, lib

if TYPE_CHECKING:
    from numpy.typing import NDArray

NARROW_TYPES = {1: np.uint8, 2: np.uint16}


def _is_done(code: int) -> bool:
    if code == c.TREXIO_HAS_NOT:
        return False
    check(code)
    return True


def read_narrow(
    handle: Handle, field: Field, records: range
) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """The indices and values, or None if they are left to the usual call."""
    if field.kind != "sparse":
        return None
    count, rank = len(records), len(field.axes)
    indices = np.empty(count * rank, np.uint16)
    values: NDArray[Any] = np.empty(count, field.type)
    width = ffi.new("int32_t*")
    name = encode(field.name)
    code = lib.narrow_records_read(
        handle.pointer, name, records.start, count, pointer(indices), width, pointer(values)
    )
    if not _is_done(code):
        return None
    narrow = indices.view(NARROW_TYPES[width[0]])
    return narrow[: count * rank].reshape(count, rank), values


def append_narrow(handle: Handle, field: Field, records: Any) -> bool:
    """Takes what read_narrow gave. False for other records, and those left to the usual call."""
    if field.kind != "sparse":
        return False
    indices, values = records
    is_narrow = indices.dtype in NARROW_TYPES.values()
    fits_field = indices.shape == (len(values), len(field.axes)) and values.dtype == field.type
    if not is_narrow or not fits_field:
        return False
    name = encode(field.name)
    code = lib.narrow_records_append(
        handle.pointer, name, len(values), pointer(indices), indices.itemsize, pointer(values)
    )
    return _is_done(code)
