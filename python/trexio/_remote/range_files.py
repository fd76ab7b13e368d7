"""An object as a file that can seek, for the readers of archives."""

from __future__ import annotations

import io
import os
from typing import Any

from .._binding import Error
from .range_cache import RangeCache


class RangeFile(io.RawIOBase):
    def __init__(self, name: str, cache: RangeCache) -> None:
        self.name = name  # its suffix tells how a tar file is packed
        self._cache = cache
        self._position = 0
        self.failure: Error | None = None  # the readers of archives report it as damage

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        bases = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._cache.size}
        if bases[whence] + offset < 0:
            raise OSError("a position before the start")
        self._position = bases[whence] + offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        target = memoryview(buffer).cast("B")[: max(self._cache.size - self._position, 0)]
        try:
            self._cache.read_at(self._position, target)
        except Error as error:
            self.failure = error
            raise
        self._position += len(target)
        return len(target)
