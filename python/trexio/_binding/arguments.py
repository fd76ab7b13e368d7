"""From what callers pass to what C takes, without changing a value."""

from __future__ import annotations

import operator
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _constants as c
from .exceptions import refusal, wrong_type
from .loader import ffi

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]

# Above this a float no longer tells neighbouring integers apart.
EXACT_FLOATS = 2**53


def numbers(value: object, dtype: DTypeLike, place: str, *, as_bits: bool = False) -> NDArray[Any]:
    """A contiguous array of that type; the value itself if it is one already.

    With as_bits, integers from 2**63 on stand for the words with their top bit set.
    """
    array = _real_array(value, place)
    target = np.dtype(dtype)
    if array.dtype != target and target.kind in "iu" and array.size:
        if array.dtype.kind in "fO":
            array = _whole_numbers(value, array, place)
        if as_bits and array.dtype == np.uint64:
            array = array.view(np.int64)
        elif as_bits and array.dtype == object:
            array = np.where((array >= 2**63) & (array < 2**64), array - 2**64, array)
        _check_range(array, target, place)
    array = array.astype(target, order="C", copy=False)
    return array if array.flags.aligned else array.copy()


def _is_number(element: Any) -> bool:
    return hasattr(element, "__float__") and np.ndim(element) == 0


def _real_array(value: object, place: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        raise refusal(c.TREXIO_INVALID_ARG_2, f"{place} has rows of different lengths") from None
    if array.dtype.kind == "c":
        if np.any(array.imag):
            raise refusal(
                c.TREXIO_INVALID_ARG_2, f"{place} is real, but the value has an imaginary part"
            )
        return array.real
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind == "O" and all(map(_is_number, array.flat)):
        return array
    raise wrong_type(f"{place} takes numbers, not {type(value).__name__} of {array.dtype}")


def _whole_numbers(value: object, array: NDArray[Any], place: str) -> NDArray[Any]:
    if array.dtype.kind == "f":
        if np.all((np.abs(array) <= EXACT_FLOATS) & (array == np.trunc(array))):
            return array
        # NumPy turns a list of large integers of both signs into floats.
        if not isinstance(value, np.ndarray):
            array = np.array(value, dtype=object)
    for x in array.flat:
        is_whole = isinstance(x, (int, np.integer)) or (abs(x) <= EXACT_FLOATS and x == int(x))
        if not is_whole:
            raise refusal(c.TREXIO_INVALID_ARG_2, f"{place} takes integers, not {x}")
    return np.array([int(x) for x in array.flat], dtype=object).reshape(array.shape)


def _check_range(array: NDArray[Any], target: np.dtype[Any], place: str) -> None:
    if np.can_cast(array.dtype, target):
        return
    limits = np.iinfo(target)
    for extreme in (int(array.min()), int(array.max())):
        if not limits.min <= extreme <= limits.max:
            raise refusal(
                c.TREXIO_INT_SIZE_OVERFLOW, f"{place}: {extreme} does not fit in {limits.bits} bits"
            )


def integer(value: Any, place: str, bits: int = 64) -> int:
    if type(value) is int and abs(value) < 2**31:
        return value
    array = numbers(value, f"int{bits}", place)
    if array.size != 1:
        raise wrong_type(f"{place} takes one integer")
    return operator.index(array.flat[0])


def pointer(array: NDArray[Any], c_type: str = "char") -> Any:
    return ffi.from_buffer(f"{c_type}[]", array)


def path_bytes(path: Path) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise refusal(c.TREXIO_INVALID_ARG_1, f"{path!r}: a path cannot hold a NUL")
    return encoded


def encode(name: str) -> bytes:
    # A NUL would end the name early in C, and so could reach another field.
    return str(name).encode(errors="surrogateescape").replace(b"\0", b"\\0")


def string_array(value: Any, place: str) -> NDArray[Any]:
    """An array of str objects, from a string or any nesting or iterator of them."""
    if not isinstance(value, (str, bytes, np.ndarray)) and hasattr(value, "__iter__"):
        value = list(value)
    array = np.array(value, dtype=object)
    for element in array.flat:
        if not isinstance(element, (str, bytes)):
            raise wrong_type(f"{place} takes strings, not {type(element).__name__}")
    return array


def pack(strings: NDArray[Any], place: str) -> bytes:
    """Strings end to end, each with its terminator. Bytes that are not UTF-8 pass both ways."""
    try:
        encoded = [
            s if isinstance(s, bytes) else s.encode(errors="surrogateescape") for s in strings.flat
        ]
    except UnicodeEncodeError as error:
        raise refusal(c.TREXIO_INVALID_ARG_2, f"{place}: {error}") from None
    packed = b"".join(s + b"\0" for s in encoded)
    if packed.count(0) != len(encoded):
        raise refusal(c.TREXIO_INVALID_ARG_2, f"{place}: a string cannot hold a NUL")
    return packed
