"""What fields there are, and what they are like."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .. import _constants as c
from .arguments import encode
from .exceptions import check
from .handle import Handle
from .loader import ffi, lib, quick

COUNTER = "determinant.num"
VERSION = "metadata.package_version"

KINDS = {
    c.TREXIO_KIND_SCALAR: "scalar",
    c.TREXIO_KIND_DENSE: "dense",
    c.TREXIO_KIND_STRING: "string",
    c.TREXIO_KIND_SPARSE: "sparse",
    c.TREXIO_KIND_BUFFERED: "buffered",
    c.TREXIO_KIND_DETERMINANTS: "determinants",
}
TYPES: dict[int, type] = {
    c.TREXIO_TYPE_INT64: np.int64,
    c.TREXIO_TYPE_FLOAT64: np.float64,
    c.TREXIO_TYPE_STRING: str,
}
TYPE_CODES = {element: code for code, element in TYPES.items()}


class Field(NamedTuple):
    """The description of a field.

    kind is "scalar", "dense", "string", "sparse", "buffered" or "determinants". type is
    numpy.int64, numpy.float64 or str. Each of the axes is the name of a dimension or a fixed extent.
    """

    name: str
    kind: str
    type: type
    axes: tuple[str | int, ...]

    @property
    def is_stream(self) -> bool:
        """Whether it is a sequence of records, which are appended."""
        return self.kind in ("sparse", "buffered", "determinants")


@cache
def format_names() -> dict[str, int]:
    """The fields of the format, with their positions: dimensions come before what they size."""
    return {
        str(ffi.string(lib.trexio_field_name(i)), "ascii"): i
        for i in range(lib.trexio_field_count())
    }


def _ask(pointer: Any, name: str) -> tuple[str, type, int]:
    answers = ffi.new("int32_t[3]")
    check(lib.trexio_field_describe(pointer, encode(name), answers, answers + 1, answers + 2))
    return KINDS[answers[0]], TYPES[answers[1]], answers[2]


@cache
def format_field(name: str) -> Field:
    kind, element, rank = _ask(ffi.NULL, name)
    extent = ffi.new("int64_t*")
    axes: list[str | int] = []
    for axis in range(rank):
        dimension = lib.trexio_field_axis(encode(name), axis, extent)
        axes.append(str(ffi.string(dimension), "ascii") if dimension else extent[0])
    return Field(name, kind, element, tuple(axes))


def describe(handle: Handle, name: str) -> Field:
    if name in format_names():
        return format_field(name)
    kind, element, rank = _ask(handle.pointer, name)
    return Field(name, kind, element, _shape(lib.trexio_field_shape, handle, name, rank))


def define(handle: Handle, field: Field) -> None:
    kind = next((code for code, kind in KINDS.items() if kind == field.kind), -1)
    element = TYPE_CODES.get(field.type, -1)
    axes = list(field.axes)
    check(
        lib.trexio_field_define(handle.pointer, encode(field.name), kind, element, len(axes), axes)
    )


def _shape(function: Callable[..., int], handle: Handle, name: str, rank: int) -> tuple[int, ...]:
    extents = ffi.new("int64_t[]", c.TREXIO_MAX_RANK)
    check(function(handle.pointer, encode(name), extents))
    return tuple(extents[0:rank])


def declared_shape(handle: Handle, field: Field) -> tuple[int, ...]:
    return _shape(lib.trexio_field_shape, handle, field.name, len(field.axes))


def stored_shape(handle: Handle, field: Field) -> tuple[int, ...]:
    return _shape(lib.trexio_field_stored_shape, handle, field.name, len(field.axes))


def has_field(handle: Handle, name: str) -> bool:
    answer: bool | None = quick.has_field(handle.address, name)
    if answer is not None:
        return answer
    return _answer(lib.trexio_field_has(handle.pointer, encode(name)))


def is_protected(handle: Handle, name: str) -> bool:
    """Whether checksums cover all of a stored field."""
    return _answer(lib.field_is_protected(handle.pointer, encode(name)))


def _answer(code: int) -> bool:
    if code != c.TREXIO_HAS_NOT:
        check(code)
    return code == c.TREXIO_SUCCESS


def delete_field(handle: Handle, name: str) -> None:
    check(lib.trexio_field_delete(handle.pointer, encode(name)))


def fetch_strings(function: Callable[..., int], *arguments: object) -> list[str]:
    """Calls a function that fills a buffer with strings, until the buffer is large enough."""
    size = ffi.new("int64_t*", 4096)
    while True:
        buffer = ffi.new("char[]", size[0])
        code = function(*arguments, buffer, size)
        if size[0] <= len(buffer):
            check(code)
            return str(ffi.unpack(buffer, size[0]), errors="surrogateescape").split("\0")[:-1]


def stored_names(handle: Handle) -> list[str]:
    return fetch_strings(lib.trexio_field_list, handle.pointer)


def foreign_objects(handle: Handle) -> list[str]:
    """What an HDF5 file holds that is no field."""
    return fetch_strings(lib.foreign_objects_list, handle.pointer)
