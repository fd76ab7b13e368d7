"""Fields that are read and written whole: scalars, dense arrays and strings."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _constants as c
from . import _convert, _fields
from ._binding import lib
from ._errors import check, refusal
from ._fields import Field

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

    from ._file import File


def _shape_to_read(file: File, field: Field, count: int | None) -> tuple[int, ...]:
    if field.axes and not _fields.has(file, field.name):
        _fields.declared_shape(file, field)  # programs expect to hear of a missing dimension first
    shape = _fields.stored_shape(file, field)
    if count is not None and count != math.prod(shape):
        detail = f"{_fields.place(file, field.name)} has {math.prod(shape)} elements, not {count}"
        raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)
    return shape


def read_array(
    file: File,
    name: str,
    count: int | None = None,
    reshape: bool | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    field = _fields.describe(file, name)
    array: NDArray[Any] = np.empty(_shape_to_read(file, field, count), field.type)
    code = _fields.TYPE_CODES[field.type]
    if dtype is not None and field.type is np.float64 and np.dtype(dtype) == np.float32:
        array, code = np.empty(array.shape, np.float32), c.TREXIO_TYPE_FLOAT32
    check(
        lib.trexio_field_read(
            file._handle, _fields.encode(name), _convert.pointer(array), array.size, code
        )
    )
    if dtype is not None:
        array = _convert.numbers(array, dtype, _fields.place(file, name))
    return array if reshape is None or reshape else array.ravel()


def read_int(file: File, name: str) -> int:
    return int(read_array(file, name))


def read_float(file: File, name: str) -> float:
    return float(read_array(file, name))


def read_strings(file: File, name: str, count: int | None = None) -> list[str]:
    _shape_to_read(file, _fields.describe(file, name), count)
    return _fields.fetch_strings(lib.trexio_field_read_strings, file._handle, _fields.encode(name))


def read_string(file: File, name: str) -> str:
    return read_strings(file, name)[0]


def read(file: File, field: Field) -> Any:
    if field.kind == "string":
        strings = read_strings(file, field.name)
        return np.array(strings, dtype=object).reshape(_fields.stored_shape(file, field)).tolist()
    array = read_array(file, field.name)
    return array if field.axes else array.item()


def convert(field: Field, value: object, place: str) -> NDArray[Any]:
    if field.kind == "string":
        return _convert.string_array(value, place)
    return _convert.numbers(value, field.type, place)


def check_shape(array: NDArray[Any], shape: tuple[int, ...], place: str) -> None:
    """An array of another rank, such as a flat one, only needs the right number of elements."""
    if array.shape == shape or (array.ndim != len(shape) and array.size == math.prod(shape)):
        return
    hint = "; it looks transposed" if array.shape == shape[::-1] else ""
    detail = f"{place} has shape {shape}, but the value has shape {array.shape}{hint}"
    raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)


def write(file: File, name: str, value: object) -> None:
    field, place = _fields.describe(file, name), _fields.place(file, name)
    array = convert(field, value, place)
    # Otherwise the library refuses the write whatever the shape, and has the better reason.
    if file.mode == "u" or (file.mode == "w" and not _fields.has(file, name)):
        check_shape(array, _fields.declared_shape(file, field), place)
    if field.kind == "string":
        packed = _convert.pack(array, place)
        check(
            lib.trexio_field_write_strings(file._handle, _fields.encode(name), packed, len(packed))
        )
    else:
        code = _fields.TYPE_CODES[field.type]
        check(
            lib.trexio_field_write(
                file._handle, _fields.encode(name), _convert.pointer(array), array.size, code
            )
        )
