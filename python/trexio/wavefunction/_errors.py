"""Errors above the level of the library."""

from __future__ import annotations

import importlib
from typing import Any

from .. import TREXIO_FAILURE, InvalidValueError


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


def extra(module: str) -> Any:
    """Imports a module of an optional dependency, whose extra has the name of its package."""
    package = module.split(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise NotApplicable(f"this needs the {package} extra: pip install {package}") from error
