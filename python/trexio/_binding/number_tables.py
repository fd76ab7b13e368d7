"""Tables of numbers, to text and back, through the decimal codec of the C library."""

from __future__ import annotations

import re
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .arguments import pointer
from .loader import ffi, lib

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

FIELD = r"([^%]*)%((?:[1-9]\d{0,2})?)(?:\.(1[0-6]|\d)([eE])|d)"
WIDEST_NUMBER = 24


class _Field(NamedTuple):
    """As struct table_column starts."""

    before: Any
    before_length: int
    conversion: bytes
    width: int
    digits: int


@cache
def _fields(template: str) -> list[_Field]:
    if not re.fullmatch(f"(?:{FIELD})+", template):
        raise ValueError(f"{template!r} is not made of %W.De, %W.DE and %Wd")
    fields = []
    for before, width, digits, letter in re.findall(FIELD, template):
        literal = ffi.new("char[]", before.encode("ascii"))
        conversion = (letter or "d").encode()
        fields.append(_Field(literal, len(before), conversion, int(width or 0), int(digits or 0)))
    return fields


def _column(values: ArrayLike, is_float: bool) -> NDArray[Any]:
    array = np.asarray(values).ravel()
    if not is_float:
        return array.astype(np.int64, casting="safe", copy=False)
    array = array.astype(np.float64, casting="same_kind", copy=False)
    if not np.isfinite(array).all():
        raise ValueError("only finite numbers can be printed")
    return array


def print_table(template: str, *columns: ArrayLike, per_line: int = 1, run: int = 0) -> bytes:
    """Lines with `template % record` for each record, byte for byte as printf rounds and pads.

    The template has a %W.De, %W.DE or %Wd for each column, with D up to 16, and may have literal
    text before each. A line ends after `per_line` records, after every `run` records, and after
    the last. Arrays are taken in C order, and a float that is not finite is a ValueError.

        print_table("%16.8E", matrix, per_line=5)
        print_table("%5d %24.16e", numbers, values)
    """
    fields = _fields(template)
    if len(fields) != len(columns):
        raise ValueError(f"{template!r} is not a template for {len(columns)} columns")
    arrays = [_column(values, field.conversion != b"d") for field, values in zip(fields, columns)]
    count = len(arrays[0])
    if any(len(array) != count for array in arrays):
        raise ValueError("the columns differ in length")

    widths = [field.before_length + max(field.width, WIDEST_NUMBER) for field in fields]
    text = np.empty(count * (sum(widths) + len("\n")), np.uint8)
    described = [(*field, pointer(array)) for field, array in zip(fields, arrays)]
    structs = ffi.new("struct table_column[]", described)
    length = lib.table_print(structs, len(fields), count, per_line, run, pointer(text))
    return text[:length].tobytes()


class ParsedTable(NamedTuple):
    """The records of the first `line_count` lines. If `has_bad_line`, it is the next one."""

    floats: NDArray[np.float64]  # (record, column)
    integers: NDArray[np.int32]  # (record, column)
    line_count: int
    has_bad_line: bool


def parse_table(
    text: bytes, floats: int = 0, integers: int = 0, *, most: int | None = None, comments: str = ""
) -> ParsedTable:
    """Each line is a record of so many finite floats, and then so many integers.

    With neither, a line has any number of floats, and each is a record. Floats may have Fortran's
    exponents, as in 1.0D+02 and 1.0-100. Lines that are blank, or start with a character of
    `comments`, are passed over. Parsing ends after `most` records, which must end a line.
    """
    float_count = floats if floats or integers else 1
    room = len(text) // (len("0 ") * (float_count + integers)) + 1
    if most is not None:
        room = min(room, most)
    float_table = np.empty((room, float_count))
    integer_table = np.empty((room, integers), np.int32)
    marks = ffi.new("char[]", comments.encode("ascii"))
    layout = ffi.new("struct table_layout*", (floats, integers, marks))
    counts = ffi.new("int64_t[2]")
    tables = pointer(float_table, "double"), pointer(integer_table, "int32_t")
    is_sound = lib.table_parse(text, len(text), layout, room, *tables, counts, counts + 1)
    count, line_count = counts
    return ParsedTable(float_table[:count], integer_table[:count], line_count, not is_sound)


class SqueezedLines(NamedTuple):
    """The lines that are not blank, each with single blanks between its words, and a line end."""

    text: str
    lines: NDArray[np.int64]  # which one each was, from 0
    ends: NDArray[np.int64]  # where the next one starts in `text`


def squeeze_lines(text: str) -> SqueezedLines:
    if not text.isascii():
        text = re.sub(r"[^\S\x00-\x7f]", " ", text)
    data = text.encode(errors="surrogatepass")
    out = np.empty(len(data) + 1, np.uint8)
    lines, ends = np.empty((2, len(data) // len("0\n") + 1), np.int64)
    rows = ffi.new("int64_t*")
    places = pointer(lines, "int64_t"), pointer(ends, "int64_t")
    length = lib.table_squeeze(data, len(data), pointer(out), *places, rows)
    squeezed = str(out[:length].data, "utf-8", "surrogatepass")
    return SqueezedLines(squeezed, lines[: rows[0]], ends[: rows[0]])
