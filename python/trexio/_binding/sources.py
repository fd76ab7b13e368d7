"""Files whose bytes a Python function reads. It is called while the library holds its locks."""

from __future__ import annotations

import atexit
import concurrent.futures.thread  # noqa: F401  (see _prepare)
import errno
import gc
import itertools
import os
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from .._constants import TREXIO_LOCK_ERROR
from .arguments import path_bytes
from .exceptions import check, refusal, source_failures
from .handle import Handle, unsafe_to_close
from .loader import ffi, lib

# Fills a buffer with the bytes at an offset.
ReadAt = Callable[[int, memoryview], None]

_numbers = itertools.count(1)
_open_sources: dict[int, tuple[ReadAt, Any]] = {}  # each with its trexio_t*


def _read_source(context: Any, offset: int, size: int, target: Any) -> int:
    """After a failure nothing is read until `check` has raised it."""
    if threading.get_ident() in source_failures:
        return errno.EIO
    read_at, _ = _open_sources[int(ffi.cast("uintptr_t", context))]
    with memoryview(ffi.buffer(target, size)) as view:
        read_at(offset, view)
    return 0


def _keep_failure(kind: object, error: BaseException, traceback: Any) -> None:
    source_failures[threading.get_ident()] = error.with_traceback(traceback)


def _watch_collector(phase: str, _: object) -> None:
    """The collector may run within a read, or on a thread that a read waits for."""
    if phase == "start" and _open_sources:
        unsafe_to_close.add(threading.get_ident())
    else:
        unsafe_to_close.discard(threading.get_ident())


class _Openings:
    """Python ends a daemon thread when it next runs, which must not be within a read."""

    lock = threading.RLock()
    exiting_thread: int | None = None

    @classmethod
    def close_all(cls) -> None:
        with cls.lock:
            cls.exiting_thread = threading.get_ident()
            for _, pointer in list(_open_sources.values()):
                lib.trexio_close(pointer)

    @classmethod
    def start_afresh(cls) -> None:
        cls.lock = threading.RLock()


@cache
def _prepare() -> None:
    ffi.def_extern("read_source", error=errno.EIO, onerror=_keep_failure)(_read_source)
    gc.callbacks.append(_watch_collector)
    atexit.register(_Openings.close_all)
    # A fork waits for the reads under way, so it must hold neither the GIL nor the locks that
    # logging and concurrent.futures take for it. The latest hook runs first.
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(
            before=lib.trx_halt_for_fork,
            after_in_parent=lib.trx_resume_after_fork,
            after_in_child=_Openings.start_afresh,
        )


class SourceHandle(Handle):
    """An HDF5 file that is open for reading."""

    def __init__(self, name: str, size: int, read_at: ReadAt) -> None:
        super().__init__(name, "r")
        with _Openings.lock:
            if _Openings.exiting_thread not in (None, threading.get_ident()):
                raise refusal(TREXIO_LOCK_ERROR, f"{name}: refused: the process is exiting")
            _prepare()
            self._open(name, size, read_at)

    def _open(self, name: str, size: int, read_at: ReadAt) -> None:
        self._number = next(_numbers)
        _open_sources[self._number] = (read_at, ffi.NULL)
        code = ffi.new("int32_t*")
        context = ffi.cast("void*", self._number)
        pointer = ffi.NULL
        try:
            pointer = lib.trexio_open_source(path_bytes(name), size, lib.read_source, context, code)
            check(code[0])
        except BaseException:
            lib.trexio_close(pointer)
            del _open_sources[self._number]
            raise
        _open_sources[self._number] = (read_at, pointer)
        self.adopt(pointer)

    def discard(self) -> int:
        if not self.is_open:
            return super().discard()
        code = super().discard()
        _open_sources.pop(self._number, None)
        return code
