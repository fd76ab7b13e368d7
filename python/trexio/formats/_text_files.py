"""Text files as people have them: compressed or not, in any usual encoding, with any line ends."""

from __future__ import annotations

import importlib
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .._support import DataError

# The modules that unpack, by the start of a file. Python may be built without some of them.
PACKERS = {
    rb"\x1f\x8b": ("gzip", "gzip"),
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": ("bz2", "bzip2"),
    rb"\xfd7zXZ\x00": ("lzma", "xz"),
}
# Numbers in text pack to between a third and a thirtieth.
MOST_EXPANSION = 100
FREE_EXPANSION = 16 << 20  # bytes
LONGEST_LINE = 1_000_000  # bytes
BUFFER = 1 << 18  # bytes; less than the longest line, so that no longer one hides inside
BLOCK = 1 << 20  # characters
LINES_BLOCK = 1 << 16  # characters; few, since each block needs many times its size for a while

COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # in output that was captured from a terminal
LINE_END = re.compile(rb"[\r\n]")
LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}


def line_too_long(path: Path) -> DataError:
    return DataError(f"{path}: a line is longer than the limit of {LONGEST_LINE:,} bytes")


class _Unpacked(io.RawIOBase):
    """The bytes of a file, unpacked if they are packed, and within the limits."""

    def __init__(self, path: Path, file: io.BufferedReader, limits_lines: bool) -> None:
        self.path = path
        self.file = file
        self.limits_lines = limits_lines
        self.size = 0  # of what has been read
        self.open_line = 0  # the bytes since the last line end
        self.stream: Any = file
        self.packer = ""
        self.faults: tuple[type[Exception], ...] = ()
        for start, (module, packer) in PACKERS.items():
            if re.match(start, file.peek(10)):
                self._unpack_with(module, packer)
                break

    def _unpack_with(self, name: str, packer: str) -> None:
        try:
            module = importlib.import_module(name)
        except ImportError:
            raise DataError(f"{self.path}: this Python lacks {packer}; unpack it first") from None
        self.stream = module.open(self.file)
        self.packer = packer
        self.faults = (EOFError, OSError, getattr(module, "LZMAError", zlib.error))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self.stream.read(min(len(buffer), BUFFER))
        except self.faults:
            raise DataError(f"{self.path}: truncated or damaged {self.packer} data") from None
        self.size += len(data)
        self._limit_expansion()
        if self.limits_lines:
            self._limit_line(data)
        buffer[: len(data)] = data
        return len(data)

    def _limit_expansion(self) -> None:
        is_measurable = self.packer and self.file.seekable()
        if is_measurable and self.size > FREE_EXPANSION + MOST_EXPANSION * self.file.tell():
            raise DataError(
                f"{self.path}: it unpacks to more than the limit of {FREE_EXPANSION >> 20} MiB "
                f"plus {MOST_EXPANSION} times its size; if it is sound, unpack it first"
            )

    def _limit_line(self, data: bytes) -> None:
        first_end = LINE_END.search(data)
        self.open_line += first_end.start() if first_end else len(data)
        if self.open_line > LONGEST_LINE:
            raise line_too_long(self.path)
        if first_end:
            self.open_line = len(data) - 1 - max(data.rfind(b"\n"), data.rfind(b"\r"))


def _encoding(start: bytes) -> str:
    if start[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return "utf-16"
    if start[:4].count(0) == 2:  # two ASCII characters of two bytes each
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def open_text(path: Path, *, limits_lines: bool = True) -> Iterator[IO[str]]:
    try:
        with open(path, "rb") as file:
            stream = io.BufferedReader(_Unpacked(path, file, limits_lines), BUFFER)
            yield io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="surrogateescape")
    except UnicodeError:
        raise DataError(f"{path}: truncated or damaged UTF-16 text") from None


def plain(text: str) -> str:
    """Without colour codes. Bytes that are not UTF-8 are taken as Latin-1."""
    if "\x1b" in text:
        text = COLOUR_CODE.sub("", text)
    return text if text.isascii() else text.translate(LATIN_1)


def read_text(path: Path, size: int = -1) -> str:
    """For what is not made of lines, such as JSON, so that their length has no limit."""
    with open_text(path, limits_lines=False) as file:
        return plain(file.read(size))


def blocks_of_lines(path: Path) -> Iterator[str]:
    """The whole text, some thousands of lines at a time."""
    with open_text(path) as file:
        while text := file.read(LINES_BLOCK) + file.readline():
            yield plain(text)
