"""Optional dependencies."""

from __future__ import annotations

import importlib
from typing import Any

from .errors import NotApplicable


class MissingExtra(NotApplicable):
    """An optional dependency is not installed. `package` is its name."""

    package = ""


def extra(module: str) -> Any:
    """Imports a module of an optional dependency, whose extra has the name of its package."""
    package = module.split(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        missing = MissingExtra(f"this needs the {package} extra: pip install {package}")
        missing.package = package
        raise missing from error
