"""Sends a finished local file away, so that it appears whole or not at all."""

from __future__ import annotations

import ctypes
import errno
import io
import os
import signal
import threading
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

from .._binding import Error, refusal
from .failures import explained, failure
from .origins import PIECE
from .places import FileObject, Remote, Url
from .s3_uploads import S3Upload

# These show an object only once its upload is complete.
OBJECT_STORES = ("gs", "abfs", "adl", "oci", "oss", "memory")


def require_uploadable(remote: Remote, *, is_folder: bool) -> None:
    if is_folder:
        cause = "a text file is a folder, which cannot be uploaded in one step; use HDF5"
        raise failure(str(remote), cause, errno.ENOTSUP)
    if isinstance(remote, FileObject):
        with explained(str(remote)):
            _require_empty(remote)
    elif isinstance(remote, Url):
        if remote.is_in_archive() or remote.speaks("http"):
            raise failure(str(remote), "this kind of URL can only be read", errno.EROFS)
        if remote.is_cached():
            cause = "a cache may hold an older version, and can only be read; leave it out"
            raise failure(str(remote), cause, errno.EROFS)
        if remote.names_a_folder():
            raise failure(str(remote), "this is the name of a folder", errno.EINVAL)


def _require_empty(remote: FileObject) -> None:
    """What is in it could not be replaced in one step."""
    file = remote.file
    if not getattr(file, "writable", lambda: hasattr(file, "write"))():
        raise failure(str(remote), "the file object is not open for writing", errno.EACCES)
    if getattr(file, "seekable", lambda: False)():
        position = size = file.tell()
        with suppress(ValueError):  # one that compresses has no end to seek, and is at it
            file.seek(0, os.SEEK_END)
            size = file.tell()
            file.seek(position)
        if position or size:
            raise failure(str(remote), "only an empty file object can be written", errno.EINVAL)


def _write_whole(draft: Path, file: Any) -> None:
    """An unbuffered file may take only a part, and says so by the count alone."""
    with open(draft, "rb") as source:
        while rest := source.read(PIECE):
            while rest:
                taken = file.write(rest)
                if taken is None and not isinstance(file, io.RawIOBase):
                    break  # a simple writer, which does not count
                if not taken:
                    raise OSError(errno.EAGAIN, os.strerror(errno.EAGAIN))
                rest = rest[taken:]
    if hasattr(file, "flush"):
        file.flush()


def _put_and_rename(draft: Path, remote: Url) -> None:
    filesystem, path = remote.location
    folder, slash, _ = path.rpartition("/")
    hidden = f"{folder}{slash}.trexio-{uuid.uuid4().hex}"
    try:
        filesystem.put_file(str(draft), hidden)
        remote.require_undisturbed()
        filesystem.mv(hidden, path)
    except BaseException:
        with suppress(Exception):
            filesystem.rm_file(hidden)
        raise


def _has_handler(number: int) -> bool:
    """signal.getsignal does not know of one that a C library has set."""
    prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)
    return bool(prototype(("PyOS_getsig", ctypes.pythonapi))(number))


@contextmanager
def _unwinding_before_the_end() -> Iterator[None]:
    """A signal that would end the process at once still ends it, but after the block's cleanup."""
    received = []

    def unwind(number: int, frame: object) -> NoReturn:
        received.append(number)
        raise KeyboardInterrupt(number)

    is_main = threading.current_thread() is threading.main_thread()
    endings = [each for each in signal.Signals if is_main and each.name in ("SIGTERM", "SIGHUP")]
    unhandled = [each for each in endings if not _has_handler(each)]
    try:
        for each in unhandled:
            signal.signal(each, unwind)
        yield
    finally:
        for each in unhandled:
            signal.signal(each, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


@contextmanager
def with_draft(draft: Path) -> Iterator[None]:
    """An error says where the local file is, which the caller must then keep."""
    with _unwinding_before_the_end():
        try:
            yield
        except Error as error:
            detail = f"{error._detail}; nothing was uploaded, and the local file is kept at {draft}"
            raise refusal(error.error, detail, getattr(error, "errno", None) or 0) from None
        except BaseException:  # such as Ctrl-C, after which a request under way may still arrive
            warnings.warn(
                f"the upload was not finished; the local file is kept at {draft}", RuntimeWarning, 3
            )
            raise


def _put(draft: Path, remote: Url) -> None:
    if remote.speaks("s3"):
        S3Upload(draft, remote).run()
    elif any(map(remote.speaks, OBJECT_STORES)):
        remote.require_undisturbed()
        remote.location[0].put_file(str(draft), remote.location[1])
    else:
        _put_and_rename(draft, remote)


def upload(draft: Path, remote: Remote) -> None:
    """It takes the place of what `remote` has seen there, or of anything if that has not looked."""
    try:
        with explained(str(remote)):
            if isinstance(remote, FileObject):
                _write_whole(draft, remote.file)
            elif isinstance(remote, Url):
                _put(draft, remote)
    finally:
        remote.forget()
