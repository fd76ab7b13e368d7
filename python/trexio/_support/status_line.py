"""One line on the terminal that shows what is going on.

A thread of its own draws it, so that its clock runs during one long call of compiled code too.
"""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass, field
from typing import Any, TextIO, TypeVar, cast

from .progress import display

T = TypeVar("T")

QUIET_SECONDS = 1.0  # after the start, or after other output
REDRAW_SECONDS = 0.2


@dataclass(eq=False)
class _Loop:
    label: str
    total: int | None
    done: int = 0
    start: float = field(default_factory=time.monotonic)


class _StatusLine:
    def __init__(self, terminal: TextIO) -> None:
        self._terminal = terminal
        self._loops: list[_Loop] = []
        self._lock = threading.RLock()
        self._drawn = 0  # characters
        self._start = self._last_output = time.monotonic()
        self._is_line_free = True
        self.finished = threading.Event()

    def track(self, steps: Iterable[T], desc: str, total: int | None) -> Iterator[T]:
        loop = _Loop(desc, total)
        self._loops.append(loop)
        try:
            for step in steps:
                yield step
                loop.done += 1
        finally:
            self._loops.remove(loop)

    def _text(self, width: int) -> str:
        """The bar of the innermost loop that has lasted, or else the time since the start."""
        from tqdm import tqdm

        now = time.monotonic()
        lasting = [loop for loop in list(self._loops) if now - loop.start > REDRAW_SECONDS]
        if not lasting:
            return f"working [{tqdm.format_interval(now - self._start)}]"
        loop = lasting[-1]
        label = ": ".join(each.label for each in lasting)
        if loop.total == 1:
            return f"{label} [{tqdm.format_interval(now - loop.start)}]"
        elapsed = now - loop.start
        return str(tqdm.format_meter(loop.done, loop.total, elapsed, width, label, ascii=True))

    def _width(self) -> int:
        with suppress(OSError, ValueError):
            return (os.get_terminal_size(self._terminal.fileno()).columns or 80) - 1
        return 79

    def _draw(self, text: str) -> None:
        with suppress(OSError):  # a terminal that has gone must not stop the work
            self._terminal.write(f"\r{text:<{self._drawn}}\r")
            self._terminal.flush()
        self._drawn = len(text)

    def keep_drawing(self) -> None:
        while not self.finished.wait(REDRAW_SECONDS):
            with self._lock:
                if self._is_line_free and time.monotonic() - self._last_output > QUIET_SECONDS:
                    width = self._width()
                    self._draw(self._text(width)[:width])

    def erase(self) -> None:
        with self._lock:
            if self._drawn:
                self._draw("")

    def write_past(self, stream: TextIO, text: str) -> int:
        with self._lock:
            self.erase()
            self._last_output = time.monotonic()
            if text:
                self._is_line_free = text.endswith("\n")
            return stream.write(text)


class _SharedStream:
    """An output that erases the status line before it writes."""

    def __init__(self, stream: TextIO, line: _StatusLine) -> None:
        self._stream = stream
        self._line = line

    def write(self, text: str) -> int:
        return self._line.write_past(self._stream, text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def progress_on_terminal() -> Iterator[None]:
    """Shows the progress of whatever takes long within, if the standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    line = _StatusLine(sys.stderr)
    output = cast(TextIO, _SharedStream(sys.stdout, line))
    errors = cast(TextIO, _SharedStream(sys.stderr, line))
    thread = threading.Thread(target=line.keep_drawing, daemon=True)
    token = display.set(line.track)
    thread.start()
    try:
        with redirect_stdout(output), redirect_stderr(errors):
            yield
    finally:
        line.finished.set()
        thread.join()
        line.erase()
        display.reset(token)
