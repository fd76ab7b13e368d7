"""One version of an object, and the way to its bytes."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar

from .._binding import Error
from .failures import changed, explained, failure, is_transient, wait_asked_by

PIECE = 4 << 20
PAUSES = (0.1, 0.5)  # seconds before each new try
PATIENCE = 60  # seconds of silence, or of a pause that the server asks for
# What file systems tell of an object that changes with its contents.
SIGNS_OF_VERSION = (
    "size",
    "etag",
    "mtime",
    "lastmodified",
    "last_modified",
    "generation",
    "created",
    "modify",
    "crc",
)

Pieces = Generator[bytes, None, None]
Answer = TypeVar("Answer")


def _has_paused(error: Error, pauses: Iterator[float]) -> bool:
    """Waits before the next try, if there is to be one."""
    pause = next(pauses, None)
    if pause is None or not is_transient(error) or wait_asked_by(error) > PATIENCE:
        return False
    time.sleep(max(pause, wait_asked_by(error)))
    return True


def retried(label: str, ask: Callable[[], Answer]) -> Answer:
    pauses = iter(PAUSES)
    while True:
        try:
            with explained(label):
                return ask()
        except Error as error:
            if not _has_paused(error, pauses):
                raise


class Origin:
    """Every byte that it gives is of `version`, provided that `confirm` passes afterwards."""

    label: str
    version: object
    size: int | None  # unknown for some that have no ranges
    has_ranges = True
    head = b""  # the first bytes, if opening brought them

    def _reply(self, start: int, stop: int | None) -> Pieces:
        """Of one request. It may end early."""
        raise NotImplementedError

    def _version_now(self) -> object:
        return self.version

    def confirm(self, size: int) -> None:
        """Raises if the object may have changed while the last `size` bytes came."""
        self.require_same()

    def require_same(self) -> None:
        if retried(self.label, self._version_now) != self.version:
            raise changed(self.label)

    def _attempt(self, start: int, stop: int | None) -> Pieces:
        with explained(self.label), closing(self._reply(start, stop)) as reply:
            for piece in reply:
                start += len(piece)
                if stop is not None and start > stop:
                    raise failure(self.label, "the reply is longer than was asked for")
                yield piece
        if stop is not None and start < stop:
            raise failure(self.label, "the reply was cut short")

    def pieces(self, start: int, stop: int | None) -> Pieces:
        """All bytes of a range. A transfer that breaks is taken up where it stopped."""
        pauses: Iterator[float] = iter(PAUSES)
        while start != stop:
            begun = start
            try:
                with closing(self._attempt(start, stop)) as attempt:
                    for piece in attempt:
                        start += len(piece)
                        yield piece
                return
            except Error as error:
                can_resume = self.has_ranges or start == 0
                if start > begun:
                    pauses = iter((0, *PAUSES))
                if not (can_resume and _has_paused(error, pauses)):
                    if not wait_asked_by(error):
                        self._blame_a_change()
                    raise

    def _blame_a_change(self) -> None:
        version = self.version
        with suppress(Exception):
            version = self._version_now()
        if version != self.version:
            raise changed(self.label) from None

    def fill(self, start: int, target: memoryview) -> None:
        done = 0
        for piece in self.pieces(start, start + len(target)):
            target[done : done + len(piece)] = piece
            done += len(piece)
        self.confirm(done)

    def copy_to(self, path: Path) -> None:
        with open(path, "wb") as file:
            file.write(self.head)
            file.writelines(self.pieces(len(self.head), self.size))
            self.confirm(file.tell())


def _read_pieces(file: Any, start: int, stop: int | None) -> Pieces:
    while piece := file.read(PIECE if stop is None else min(PIECE, stop - start)):
        start += len(piece)
        yield piece
        if start == stop:
            return


def version_in(details: dict[str, Any]) -> object:
    signs = {key.lower(): str(value) for key, value in details.items()}
    return tuple(signs.get(key) for key in SIGNS_OF_VERSION)


def fresh_details(filesystem: Any, path: str) -> dict[str, Any]:
    filesystem.invalidate_cache(path)
    filesystem.invalidate_cache(filesystem._parent(path))
    return dict(filesystem.info(path))


class FilesystemOrigin(Origin):
    """An object of any file system that fsspec knows."""

    def __init__(self, label: str, filesystem: Any, path: str, details: dict[str, Any]) -> None:
        from fsspec.archive import AbstractArchiveFileSystem

        self.label = label
        self._filesystem = filesystem
        self._path = path
        self.size = details["size"]
        self.version = version_in(details)
        # A member of an archive is unpacked from its start, and only the whole has a checksum.
        is_packed = isinstance(filesystem, AbstractArchiveFileSystem)
        self.has_ranges = self.size is not None and not is_packed

    def _version_now(self) -> object:
        return version_in(fresh_details(self._filesystem, self._path))

    def _reply(self, start: int, stop: int | None) -> Pieces:
        if not self.has_ranges or stop is None:
            with self._filesystem.open(self._path, "rb") as file:
                yield from _read_pieces(file, start, None)
            return
        while start < stop:
            piece = self._filesystem.cat_file(self._path, start=start, end=min(start + PIECE, stop))
            if not piece:
                return
            start += len(piece)
            yield piece


class FileObjectOrigin(Origin):
    """A binary file that the caller has open. It counts from its first byte, if it can seek."""

    def __init__(self, label: str, file: Any) -> None:
        self.label = label
        self._file = file
        self._lock = threading.Lock()
        self.has_ranges = bool(getattr(file, "seekable", lambda: hasattr(file, "seek"))())
        self.size = self._size() if self.has_ranges else None
        self.version = self._version_now()

    def _size(self) -> int:
        with self._lock:
            self._file.seek(0, os.SEEK_END)
            return int(self._file.tell())

    def _version_now(self) -> object:
        if not self.has_ranges:
            return None
        try:
            status = os.fstat(self._file.fileno())
        except (AttributeError, OSError):
            return self.size
        return status.st_size, status.st_mtime_ns

    def _reply(self, start: int, stop: int | None) -> Pieces:
        if not self.has_ranges or stop is None:
            yield from _read_pieces(self._file, start, None)
            return
        while start < stop:
            with self._lock:
                self._file.seek(start)
                piece = self._file.read(min(PIECE, stop - start))
            if not piece:
                return
            start += len(piece)
            yield piece
