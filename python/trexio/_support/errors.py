"""Errors above the level of the library."""

from __future__ import annotations

import os
from typing import Any

from .._binding import InvalidValueError
from .._constants import TREXIO_FAILURE


class DataError(InvalidValueError):
    """The data are wrong, or are not enough for what was asked."""

    def __init__(self, detail: str) -> None:
        super().__init__(TREXIO_FAILURE, detail)

    def __str__(self) -> str:
        return self._detail

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._detail,)


class NotApplicable(DataError):
    """Something that is needed is absent or unsupported. A check that meets this is skipped."""


def wants_traceback() -> bool:
    """Whether an error that nothing foresaw is to be shown as it is, for whoever mends it."""
    return bool(os.environ.get("TREXIO_TRACEBACK"))
