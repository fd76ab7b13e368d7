"""Fields that are sequences of records: sparse arrays, buffered values and determinants."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _constants as c
from . import _convert, _fields
from ._binding import ffi, lib
from ._errors import check, refusal, wrong_type
from ._fields import Field

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._file import File

NO_INDICES = np.empty(0, np.int32)


def get_int64_num(trexio_file: File) -> int:
    """The number of 64-bit words that one spin of a determinant takes: ceil(mo.num / 64)."""
    words = ffi.new("int32_t*")
    check(lib.trexio_get_int64_num(trexio_file._handle, words))
    return int(words[0])


def size(file: File, name: str) -> int:
    count = ffi.new("int64_t*")
    check(lib.trexio_field_size(file._handle, _fields.encode(name), count))
    return int(count[0])


def _window(file: File, name: str, offset: object, count: object) -> tuple[int, int]:
    return _convert.integer(offset, _fields.place(file, name)), _convert.integer(
        count, _fields.place(file, name)
    )


def _check_call(code: int) -> None:
    """Offset and count are arguments 2 and 3 for our callers, but follow the name in C."""
    check(code - 1 if code in (c.TREXIO_INVALID_ARG_3, c.TREXIO_INVALID_ARG_4) else code)


def read_sparse(
    file: File, name: str, offset: int, count: int
) -> tuple[NDArray[np.int32], NDArray[Any], int, bool]:
    field = _fields.describe(file, name)
    offset, count = _window(file, name, offset, count)
    room = max(0, min(count, size(file, name) - offset))
    record = (2 * get_int64_num(file),) if field.kind == "determinants" else ()
    values: NDArray[Any] = np.empty((room, *record), field.type)
    indices = np.empty((room, len(field.axes) if field.kind == "sparse" else 0), np.int32)
    found = ffi.new("int64_t*", room or count)
    code = lib.trexio_field_read_records(
        file._handle,
        _fields.encode(name),
        offset,
        found,
        _convert.pointer(indices, "int32_t"),
        indices.size,
        _convert.pointer(values),
        values.size,
    )
    if code != c.TREXIO_END:
        _check_call(code)
    if found[0] < room:  # another thread replaced the stream
        indices, values = indices[: found[0]], values[: found[0]]
    return indices, values, found[0], found[0] < count


def read(file: File, name: str, offset: int, count: int) -> tuple[NDArray[Any], int, bool]:
    return read_sparse(file, name, offset, count)[1:]


def read_records(file: File, field: Field, offset: int, count: int) -> Any:
    """Records as the mapping gives them: (indices, values) if the field is sparse, else an array."""
    indices, values, _, _ = read_sparse(file, field.name, offset, max(count, 1))
    return (indices[:count], values[:count]) if field.kind == "sparse" else values[:count]


def _check_rows(array: NDArray[Any], width: int, count: int, what: str) -> None:
    """A flat array may be longer than needed. One with rows must have a record in each."""
    rows_fit = (
        array.ndim < 2
        or width == 1
        or math.prod(array.shape[1:]) in (1, width)
        or array.size == width
    )
    if not rows_fit or array.size < count * width:
        hint = "; it looks transposed" if array.shape == (width, count) else ""
        detail = (
            f"{what} have shape {array.shape}, but {count} records need ({count}, {width}){hint}"
        )
        raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)


def _words_in_record(file: File, field: Field) -> int:
    return 2 * get_int64_num(file) if field.kind == "determinants" else 1


def write_sparse(
    file: File, name: str, offset: int, count: int, indices: object, values: object
) -> None:
    field, place = _fields.describe(file, name), _fields.place(file, name)
    offset, count = _window(file, name, offset, count)
    tuples = _convert.numbers(indices, np.int32, place)
    words = _convert.numbers(values, field.type, place, as_bits=True)
    if field.kind == "sparse":
        _check_rows(tuples, len(field.axes), count, f"{place}: the indices")
    _check_rows(words, _words_in_record(file, field), count, f"{place}: the values")
    _check_call(
        lib.trexio_field_write_records(
            file._handle,
            _fields.encode(name),
            offset,
            count,
            _convert.pointer(tuples, "int32_t"),
            tuples.size,
            _convert.pointer(words),
            words.size,
        )
    )


def write(file: File, name: str, offset: int, count: int, values: object) -> None:
    write_sparse(file, name, offset, count, NO_INDICES, values)


def convert(field: Field, records: Any, place: str) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """The indices and the values of records as the mapping takes them."""
    indices = NO_INDICES
    if field.kind == "sparse":
        if not isinstance(records, (tuple, list)) or len(records) != 2:
            raise wrong_type(f"{place} is sparse, and takes a pair of indices and values")
        indices, records = _convert.numbers(records[0], np.int32, place), records[1]
    return indices, _convert.numbers(records, field.type, place, as_bits=True)


def append(file: File, field: Field, indices: NDArray[np.int32], values: NDArray[Any]) -> None:
    count, rest = divmod(values.size, _words_in_record(file, field))
    if rest or (field.kind == "sparse" and indices.size != count * len(field.axes)):
        shapes = (
            f"{indices.shape} and {values.shape}" if field.kind == "sparse" else str(values.shape)
        )
        detail = (
            f"{_fields.place(file, field.name)}: arrays of shape {shapes} are not whole records"
        )
        raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)
    if count:
        offset = size(file, field.name) if _fields.has(file, field.name) else 0
        write_sparse(file, field.name, offset, count, indices, values)
