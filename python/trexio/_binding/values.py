"""Fields that are read and written whole: scalars, dense arrays and strings."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _constants as c
from .arguments import encode, numbers, pack, pointer, string_array
from .exceptions import check, refusal
from .fields import (
    TYPE_CODES,
    Field,
    declared_shape,
    describe,
    fetch_strings,
    has_field,
    stored_shape,
)
from .handle import Handle
from .loader import lib, quick
from .spin_blocks import SPIN_OF_DENSITY, SPINS, over_all_orbitals

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray


def _shape_to_read(handle: Handle, field: Field, count: int | None) -> tuple[int, ...]:
    if field.axes and not has_field(handle, field.name):
        declared_shape(handle, field)  # programs expect to hear of a missing dimension first
    shape = stored_shape(handle, field)
    if count is not None and count != math.prod(shape):
        detail = f"{handle.place(field.name)} has {math.prod(shape)} elements, not {count}"
        raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)
    return shape


def read_array(
    handle: Handle,
    name: str,
    count: int | None = None,
    reshape: bool | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    if count is None and reshape is None and dtype is None:
        usual = quick.read_numbers(handle.address, name)
        if usual is not None:
            return np.asarray(usual)
    return _read_array(handle, name, count, reshape, dtype)


def _read_array(
    handle: Handle,
    name: str,
    count: int | None = None,
    reshape: bool | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    field = describe(handle, name)
    shape = _shape_to_read(handle, field, count)
    element, code = field.type, TYPE_CODES[field.type]
    if dtype is not None and element is np.float64 and np.dtype(dtype) == np.float32:
        element, code = np.float32, c.TREXIO_TYPE_FLOAT32
    array: NDArray[Any] = np.empty(shape, element)
    check(lib.trexio_field_read(handle.pointer, encode(name), pointer(array), array.size, code))
    if dtype is not None:
        array = numbers(array, dtype, handle.place(name))
    return array if reshape is None or reshape else array.ravel()


def read_int(handle: Handle, name: str) -> int:
    value: int | None = quick.read_numbers(handle.address, name)
    return int(_read_array(handle, name)) if value is None else value


def read_float(handle: Handle, name: str) -> float:
    value: float | None = quick.read_numbers(handle.address, name)
    return float(_read_array(handle, name)) if value is None else value


def read_strings(handle: Handle, name: str, count: int | None = None) -> list[str]:
    usual: list[str] | None = quick.read_strings(handle.address, name) if count is None else None
    if usual is not None:
        return usual
    _shape_to_read(handle, describe(handle, name), count)
    return fetch_strings(lib.trexio_field_read_strings, handle.pointer, encode(name))


def read_string(handle: Handle, name: str) -> str:
    return read_strings(handle, name)[0]


def read_value(handle: Handle, field: Field) -> Any:
    if field.kind == "string":
        strings = read_strings(handle, field.name)
        return np.array(strings, dtype=object).reshape(stored_shape(handle, field)).tolist()
    usual = quick.read_numbers(handle.address, field.name)
    if usual is not None:
        return usual
    array = _read_array(handle, field.name)
    return array if field.axes else array.item()


def convert_value(field: Field, value: object, place: str) -> NDArray[Any]:
    if field.kind == "string":
        return string_array(value, place)
    return numbers(value, field.type, place)


def check_shape(array: NDArray[Any], shape: tuple[int, ...], place: str) -> None:
    """An array of another rank, such as a flat one, only needs the right number of elements."""
    if array.shape == shape or (array.ndim != len(shape) and array.size == math.prod(shape)):
        return
    hint = "; it looks transposed" if array.shape == shape[::-1] else ""
    detail = f"{place} has shape {shape}, but the value has shape {array.shape}{hint}"
    raise refusal(c.TREXIO_UNSAFE_ARRAY_DIM, detail)


def write_value(handle: Handle, name: str, value: object) -> None:
    outcome = quick.write_numbers(handle.address, name, value)
    if outcome is not None:
        check(outcome)
        return
    field = describe(handle, name)
    place = handle.place(name)
    array = convert_value(field, value, place)
    if name in SPIN_OF_DENSITY and has_field(handle, SPINS):
        array = over_all_orbitals(name, array, read_array(handle, SPINS))
    # Otherwise the library refuses the write whatever the shape, and has the better reason.
    if handle.mode == "u" or (handle.mode == "w" and not has_field(handle, name)):
        check_shape(array, declared_shape(handle, field), place)
    if field.kind == "string":
        packed = pack(array, place)
        check(lib.trexio_field_write_strings(handle.pointer, encode(name), packed, len(packed)))
    else:
        code = TYPE_CODES[field.type]
        check(
            lib.trexio_field_write(handle.pointer, encode(name), pointer(array), array.size, code)
        )
