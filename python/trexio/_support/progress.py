"""Lets the command line show how far long loops have come."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

display: ContextVar[Callable[..., Iterable[Any]] | None] = ContextVar("display", default=None)


def track(steps: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """The same steps, behind a progress bar if a display has been set."""
    show = display.get()
    if show is None:
        return steps
    return show(steps, desc=label, total=total)


@contextmanager
def working_on(label: str) -> Iterator[None]:
    """Names work that has no steps. The display shows how long it has lasted."""
    for _ in track([label], label, 1):
        yield
