"""Fields that are sequences of records: sparse arrays, buffered values and determinants."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _constants as c
from .arguments import encode, integer, numbers, pointer
from .exceptions import Error, check, refusal, wrong_type
from .fields import Field, delete_field, describe, has_field
from .handle import Handle
from .loader import ffi, lib

if TYPE_CHECKING:
    from numpy.typing import NDArray

CHUNK_RECORDS = 1 << 18
NO_INDICES = np.empty(0, np.int32)


def words_per_spin(handle: Handle) -> int:
    words = ffi.new("int32_t*")
    check(lib.trexio_get_int64_num(handle.pointer, words))
    return int(words[0])


def stream_size(handle: Handle, name: str) -> int:
    count = ffi.new("int64_t*")
    check(lib.trexio_field_size(handle.pointer, encode(name), count))
    return int(count[0])


def _window(handle: Handle, name: str, offset: object, count: object) -> tuple[int, int]:
    place = handle.place(name)
    return integer(offset, place), integer(count, place)


def _check_call(code: int) -> None:
    """Offset and count are arguments 2 and 3 for our callers, but follow the name in C."""
    if code in (c.TREXIO_INVALID_ARG_3, c.TREXIO_INVALID_ARG_4):
        code -= 1
    check(code)


def read_sparse(
    handle: Handle, name: str, offset: int, count: int
) -> tuple[NDArray[np.int32], NDArray[Any], int, bool]:
    field = describe(handle, name)
    offset, count = _window(handle, name, offset, count)
    room = max(0, min(count, stream_size(handle, name) - offset))
    words = _words_in_record(handle, field)
    shape = (room, words) if field.kind == "determinants" else (room,)
    values: NDArray[Any] = np.empty(shape, field.type)
    indices = np.empty((room, len(field.axes) if field.kind == "sparse" else 0), np.int32)
    found = ffi.new("int64_t*", room or count)
    code = lib.trexio_field_read_records(
        handle.pointer,
        encode(name),
        offset,
        found,
        pointer(indices, "int32_t"),
        indices.size,
        pointer(values),
        values.size,
    )
    if code != c.TREXIO_END:
        _check_call(code)
    if found[0] < room:  # another thread replaced the stream
        indices, values = indices[: found[0]], values[: found[0]]
    return indices, values, found[0], found[0] < count


def read_buffered(
    handle: Handle, name: str, offset: int, count: int
) -> tuple[NDArray[Any], int, bool]:
    return read_sparse(handle, name, offset, count)[1:]


def read_records(handle: Handle, field: Field, offset: int, count: int) -> Any:
    """Records as the mapping gives them: (indices, values) if the field is sparse, else an array."""
    indices, values, _, _ = read_sparse(handle, field.name, offset, max(count, 1))
    return (indices[:count], values[:count]) if field.kind == "sparse" else values[:count]


def _check_rows(array: NDArray[Any], width: int, count: int, what: str) -> None:
    """A flat array may be longer than needed. One with rows must have a record in each."""
    is_flat = array.ndim < 2 or width == 1
    rows_fit = is_flat or math.prod(array.shape[1:]) in (1, width) or array.size == width
    if not rows_fit or array.size < count * width:
        hint = "; it looks transposed" if array.shape == (width, count) else ""
        detail = (
            f"{what} have shape {array.shape}, but {count} records need ({count}, {width}){hint}"
        )
        raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)


def _words_in_record(handle: Handle, field: Field) -> int:
    return 2 * words_per_spin(handle) if field.kind == "determinants" else 1


def write_sparse(
    handle: Handle, name: str, offset: int, count: int, indices: object, values: object
) -> None:
    field = describe(handle, name)
    place = handle.place(name)
    offset, count = _window(handle, name, offset, count)
    tuples = numbers(indices, np.int32, place)
    words = numbers(values, field.type, place, as_bits=True)
    if field.kind == "sparse":
        _check_rows(tuples, len(field.axes), count, f"{place}: the indices")
    _check_rows(words, _words_in_record(handle, field), count, f"{place}: the values")
    code = lib.trexio_field_write_records(
        handle.pointer,
        encode(name),
        offset,
        count,
        pointer(tuples, "int32_t"),
        tuples.size,
        pointer(words),
        words.size,
    )
    _check_call(code)


def write_buffered(handle: Handle, name: str, offset: int, count: int, values: object) -> None:
    write_sparse(handle, name, offset, count, NO_INDICES, values)


def convert_records(
    field: Field, records: Any, place: str
) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """The indices and the values of records as the mapping takes them."""
    indices = NO_INDICES
    if field.kind == "sparse":
        if not isinstance(records, (tuple, list)) or len(records) != 2:
            raise wrong_type(f"{place} is sparse, and takes a pair of indices and values")
        indices, records = numbers(records[0], np.int32, place), records[1]
    return indices, numbers(records, field.type, place, as_bits=True)


def append_records(
    handle: Handle, field: Field, indices: NDArray[np.int32], values: NDArray[Any]
) -> None:
    count, rest = divmod(values.size, _words_in_record(handle, field))
    if rest or (field.kind == "sparse" and indices.size != count * len(field.axes)):
        shapes = str(values.shape)
        if field.kind == "sparse":
            shapes = f"{indices.shape} and {shapes}"
        detail = f"{handle.place(field.name)}: arrays of shape {shapes} are not whole records"
        raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)
    if count:
        offset = stream_size(handle, field.name) if has_field(handle, field.name) else 0
        write_sparse(handle, field.name, offset, count, indices, values)


def try_records(
    scratch: Handle, field: Field, indices: NDArray[np.int32], values: NDArray[Any]
) -> None:
    """As append_records, for a file in memory and in mode "u", which holds one chunk at a time."""
    words = _words_in_record(scratch, field)
    count, rest = divmod(values.size, words)
    rank = len(field.axes) if field.kind == "sparse" else 0
    if count <= CHUNK_RECORDS or rest or indices.size != count * rank:
        append_records(scratch, field, indices, values)
        return
    place = scratch.place(field.name)
    if rank:
        _check_rows(indices, rank, count, f"{place}: the indices")
    _check_rows(values, words, count, f"{place}: the values")
    tuples, rows = indices.reshape(count, rank), values.reshape(count, words)
    for start in range(0, count, CHUNK_RECORDS):
        window = slice(start, start + CHUNK_RECORDS)
        try:
            append_records(scratch, field, tuples[window], rows[window])
        except Error as error:
            if start == 0:
                raise
            detail = f"{error._detail} (counting from record {start})"
            raise type(error)(error.error, detail) from None
        delete_field(scratch, field.name)
