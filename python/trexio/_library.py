"""Calls that take no open file."""

from __future__ import annotations

import sys

from . import _convert
from ._binding import ffi, lib
from ._errors import check


def has_back_end(back_end: int) -> bool:
    """Whether this build has a back end, such as TREXIO_HDF5."""
    return bool(lib.trexio_has_back_end(back_end))


def hdf5_version() -> str | None:
    """The version of the HDF5 library in use, or None in a build without it."""
    parts = ffi.new("int32_t[3]")
    return (
        None if lib.trexio_hdf5_version(parts, parts + 1, parts + 2) else ".".join(map(str, parts))
    )


def info() -> None:
    """Print the versions of this library and of HDF5."""
    sys.stdout.flush()
    check(lib.trexio_info())


def _cp(source: _convert.Path, destination: _convert.Path) -> None:
    """Copy a TREXIO file to a path where nothing is."""
    check(lib.trexio_cp(_convert.path_bytes(source), _convert.path_bytes(destination)))
