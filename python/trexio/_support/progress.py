"""Lets the command line show how far long loops have come."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

display: ContextVar[Callable[..., Any] | None] = ContextVar("display", default=None)


def track(steps: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    show = display.get()
    return show(steps, desc=label, total=total) if show else steps
