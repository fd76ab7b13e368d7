"""Reading what can be read of a damaged file."""

from __future__ import annotations

from .arguments import Path, path_bytes
from .exceptions import check
from .fields import fetch_strings
from .handle import Handle
from .loader import ffi, lib


def open_to_salvage(path: Path) -> Handle:
    """A reader that goes on past damage wherever the library can."""
    pointer = ffi.new("trexio_t**")
    check(lib.salvage_open(path_bytes(path), pointer))
    handle = Handle(path, "r")
    handle.adopt(pointer[0])
    return handle


def overlooked_damage(handle: Handle) -> list[str]:
    """What such a reader has gone past so far."""
    return fetch_strings(lib.salvage_overlooked, handle.pointer)


def possible_names(handle: Handle) -> list[str]:
    """The stored fields, and those of which damage hides whether they are stored."""
    return fetch_strings(lib.salvage_field_list, handle.pointer)
