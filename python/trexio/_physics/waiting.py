"""Shows that a long call into another library is under way."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import TypeVar

from .._support import display, track

T = TypeVar("T")


def waited_for(call: Callable[[], T], label: str) -> T:
    """The result of a call that cannot be cut into slices.

    With a display, it runs in a thread, so that this one can count the seconds and take a Ctrl-C.
    """
    if display.get() is None:
        return call()
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    for _ in track(_seconds_of(thread), label):
        pass
    return outcome.result()


def _seconds_of(thread: threading.Thread) -> Iterator[None]:
    while thread.is_alive():
        thread.join(1)
        yield
