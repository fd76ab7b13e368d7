"""Calls that take no open file."""

from __future__ import annotations

import sys
from collections.abc import Callable

from .. import _constants as c
from .arguments import Path, path_bytes
from .exceptions import check
from .handle import Handle
from .loader import ffi, lib


def has_back_end(back_end: int) -> bool:
    """Whether this build has a back end, such as TREXIO_HDF5."""
    return bool(lib.trexio_has_back_end(back_end))


def hdf5_version() -> str | None:
    """The version of the HDF5 library in use, or None in a build without it."""
    parts = ffi.new("int32_t[3]")
    if lib.trexio_hdf5_version(parts, parts + 1, parts + 2) != c.TREXIO_SUCCESS:
        return None
    return ".".join(map(str, parts))


def info() -> None:
    """Print the versions of this library and of HDF5."""
    sys.stdout.flush()
    check(lib.trexio_info())


def is_trexio_file(path: Path) -> bool:
    return bool(lib.trexio_inquire(path_bytes(path)) == c.TREXIO_SUCCESS)


def recover(path: Path) -> bool:
    """Finish or drop, in place, the commit of a writer that was killed; False if there was none.

    This library reads such a file as it is. Other programs may refuse it until this has run.
    The whole file is read first, and a damaged one is refused and left as it is.
    """
    was_interrupted = ffi.new("int32_t*")
    check(lib.trexio_recover(path_bytes(path), was_interrupted))
    return bool(was_interrupted[0])


def sync_path(path: Path) -> None:
    """Waits until the device has a file, or the names in a folder."""
    check(lib.trx_sync_path(path_bytes(path)))


def has_sound_heaps(path: Path) -> bool:
    """For an HDF5 file that h5py is to read, which a damaged heap would crash or hold for ever."""
    import mmap  # kept out of the start of every program

    with (
        open(path, "rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
        ffi.from_buffer(data) as start,
    ):
        return bool(lib.trx_has_sound_heaps(start, len(data)))


def exchange_paths(path: Path, other: Path) -> bool:
    """Swaps two files or folders in one step. False if that cannot be done here."""
    return bool(lib.trx_exchange_paths(path_bytes(path), path_bytes(other)))


def await_signal(pipe: int, seconds: int) -> int:
    """The first SIGINT or SIGTERM that a wake-up pipe tells of, or 0 if it reads that.

    Unless the deadline is lifted, the process exits so many seconds later, whoever has the GIL.
    """
    return int(lib.deadline_await_signal(pipe, seconds))


def lift_deadline() -> None:
    lib.deadline_lift()


def thread_count() -> int:
    """As OMP_NUM_THREADS says; else the processors that this process may use."""
    return int(lib.trx_thread_count())


def _cp(source: Path, destination: Path) -> None:
    """Copy a TREXIO file to a path where nothing is."""
    check(lib.trexio_cp(path_bytes(source), path_bytes(destination)))


def open_source(name: str, size: int, read_at: Callable[[int, memoryview], None]) -> Handle:
    """An HDF5 file of which `read_at` fills a buffer with the bytes at an offset."""
    from .sources import SourceHandle  # its imports take time

    return SourceHandle(name, size, read_at)
