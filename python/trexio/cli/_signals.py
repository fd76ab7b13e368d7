"""Ctrl-C and SIGTERM end a command: tidily if it can unwind, and within seconds in any case."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from .._binding import await_signal, lift_deadline
from .._support import abandon_drafts

SIGNALLED = 128  # plus the number of the signal, as in the shell
# Both count from the signal. The second is for C code that keeps the GIL, so that no thread runs.
SECONDS_TO_UNWIND = 4.0
SECONDS_TO_LIVE = 6


def _interrupt(number: int, frame: object) -> NoReturn:
    """Unwinds as Ctrl-C does, so that unfinished output is removed."""
    raise KeyboardInterrupt(number)


def _watch(signals: int, has_ended: threading.Event) -> None:
    """Python handles a signal only between calls of C code, but tells of it in this pipe at once."""
    number = await_signal(signals, SECONDS_TO_LIVE)
    if number and not has_ended.wait(SECONDS_TO_UNWIND):
        abandon_drafts()
        os._exit(SIGNALLED + number)


@contextmanager
def ending_on_signals(*, process_ends_too: bool) -> Iterator[None]:
    """If the process is to end after the block, a signal's deadline holds for its exit as well."""
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    has_ended = threading.Event()
    watcher = threading.Thread(target=_watch, args=(reading, has_ended), daemon=True)
    earlier_pipe = signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    watcher.start()
    earlier_handler = signal.signal(signal.SIGTERM, _interrupt)
    try:
        yield
    finally:
        has_ended.set()
        signal.signal(signal.SIGTERM, earlier_handler)
        signal.set_wakeup_fd(earlier_pipe)
        os.write(writing, b"\0")  # a forked child may keep the pipe open
        watcher.join()
        os.close(reading)
        os.close(writing)
        if not process_ends_too:
            lift_deadline()
