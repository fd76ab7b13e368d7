"""Determinants as bit fields and as lists of orbitals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import _constants as c
from .arguments import integer, numbers, pointer
from .exceptions import check, refusal
from .loader import ffi, lib, quick

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def _word_count(n_int: int) -> int:
    words = integer(n_int, "n_int", 32)
    if words < 1:
        raise refusal(c.TREXIO_INVALID_ARG_1, f"n_int must be at least 1, not {words}")
    return words


def to_bitfields(n_int: int, orbitals: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int8]]:
    """Bit fields for lists of orbitals, with the sign that sorting each list gives.

    Orbitals of shape (..., electrons) give words of shape (..., n_int) and phases, +1 or -1, of
    shape (...). For lists of shape (n, 2, electrons), words.reshape(n, -1) are n determinants.
    """
    lists = np.atleast_1d(numbers(orbitals, np.int32, "orbitals"))
    words = np.empty((*lists.shape[:-1], _word_count(n_int)), np.int64)
    phases = np.empty(lists.shape[:-1], np.int8)
    rows = ffi.new("int64_t*", phases.size)
    code = lib.batch_to_bitfields(
        rows,
        pointer(lists, "int32_t"),
        lists.shape[-1],
        pointer(words, "int64_t"),
        words.shape[-1],
        pointer(phases, "int8_t"),
    )
    check(code, f"list {rows[0]}" if phases.ndim else "")
    return words, phases


def to_orbitals(words: ArrayLike) -> NDArray[np.int32]:
    """The inverse of to_bitfields: words of shape (..., n_int) give (..., electrons)."""
    fields = np.atleast_1d(numbers(words, np.int64, "words", as_bits=True))
    n_int = _word_count(fields.shape[-1])
    electrons = int(np.unpackbits(fields.reshape(-1)[:n_int].view(np.uint8)).sum())
    lists = np.empty((*fields.shape[:-1], electrons), np.int32)
    rows = ffi.new("int64_t*", fields.size // n_int)
    code = lib.batch_to_orbitals(
        rows, pointer(fields, "int64_t"), n_int, pointer(lists, "int32_t"), electrons
    )
    if code:
        raise refusal(
            code, f"bit field {rows[0]} does not have {electrons} electrons, as the first has"
        )
    return lists


def to_bitfield_list(n_int: int, orbitals: ArrayLike) -> NDArray[np.int64]:
    """The n_int words of one spin. Raises if sorting the orbitals changes the sign."""
    usual: NDArray[np.int64] | None = quick.to_bitfield_list(n_int, orbitals)
    if usual is not None:
        return usual
    words, phases = to_bitfields(n_int, orbitals)
    if np.any(phases < 0):
        raise refusal(
            c.TREXIO_PHASE_CHANGE, "sorting the orbitals changes the sign; to_bitfields returns it"
        )
    return words


def _leading_words(determinant: ArrayLike, count: int) -> NDArray[np.int64]:
    words = numbers(determinant, np.int64, "determinant", as_bits=True).ravel()
    if words.size < count:
        raise refusal(
            c.TREXIO_INVALID_ARG_2, f"the determinant has {words.size} of the {count} words needed"
        )
    return words[:count]


def to_orbital_list(n_int: int, determinant: ArrayLike) -> NDArray[np.int32]:
    """The occupied orbitals in the n_int words of one spin."""
    usual: NDArray[np.int32] | None = quick.to_orbital_list(n_int, determinant)
    if usual is not None:
        return usual
    return to_orbitals(_leading_words(determinant, _word_count(n_int)))


def to_orbital_list_up_dn(
    n_int: int, determinant: ArrayLike
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The occupied up-spin and down-spin orbitals of a determinant of 2 n_int words."""
    usual: tuple[NDArray[np.int32], NDArray[np.int32]] | None = quick.to_orbital_list_up_dn(
        n_int, determinant
    )
    if usual is not None:
        return usual
    up, down = _leading_words(determinant, 2 * _word_count(n_int)).reshape(2, -1)
    return to_orbitals(up), to_orbitals(down)
