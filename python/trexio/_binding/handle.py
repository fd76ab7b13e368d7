"""A file that the C library has open."""

from __future__ import annotations

import os
from typing import Any

from .. import _constants as c
from .arguments import Path, integer, path_bytes
from .exceptions import check
from .loader import ffi, lib

BACK_END_NAMES = {c.TREXIO_HDF5: "HDF5", c.TREXIO_TEXT: "text", c.TREXIO_MEMORY: "memory"}

# The threads that must not wait for the library just now.
unsafe_to_close: set[int] = set()


class Handle:
    """A trexio_t*, with the name and the mode of its file. Until it is opened it acts as closed."""

    def __init__(self, path: Path, mode: str) -> None:
        self.filename = os.fsdecode(path)
        self.mode = mode
        self.pointer = ffi.NULL
        self.address = 0  # the pointer, as the quick calls take it
        self._open_marks: list[None] = []

    def open(self, back_end: int, path: Path | None = None) -> None:
        letter = self.mode.encode() if self.mode in ("r", "w", "u") else b"?"
        code = ffi.new("int32_t*")
        pointer = lib.trexio_open(
            path_bytes(path or self.filename), letter, integer(back_end, "back_end", 32), code
        )
        check(code[0])
        self.adopt(pointer)

    def adopt(self, pointer: Any) -> None:
        self.pointer = pointer
        self.address = int(ffi.cast("uintptr_t", self.pointer))
        self._open_marks.append(None)

    @property
    def is_open(self) -> bool:
        return bool(self._open_marks)

    def place(self, name: str) -> str:
        """How a message about a field starts."""
        return f"{self.filename}: {name}"

    def abandon(self) -> None:
        """Tells that its writer did not get to the end. A local file is saved all the same."""

    def close(self) -> None:
        check(self.discard())

    def discard(self) -> int:
        """Closes, and returns the exit code in place of raising it."""
        try:
            self._open_marks.pop()  # atomic, so that one of two threads does the closing
        except IndexError:
            return c.TREXIO_SUCCESS
        return int(lib.trexio_close(self.pointer))

    def flush(self) -> None:
        check(lib.trexio_flush(self.pointer))

    def back_end(self) -> int:
        answer = ffi.new("int32_t*")
        check(lib.trexio_get_back_end(self.pointer, answer))
        return int(answer[0])

    def set_compression(self, level: int) -> None:
        check(lib.trexio_set_compression(self.pointer, integer(level, "compression", 32)))

    def get_state(self) -> int:
        state = ffi.new("int32_t*")
        check(lib.trexio_get_state(self.pointer, state))
        return int(state[0])

    def set_state(self, state: int) -> None:
        check(lib.trexio_set_state(self.pointer, integer(state, "state.id", 32)))
