"""Optional dependencies."""

from __future__ import annotations

import importlib
from typing import Any

from .errors import NotApplicable

# An extra has the name of its package, which is that of the module but for these.
PACKAGES = {"skimage": "scikit-image"}


class MissingExtra(NotApplicable):
    """An optional dependency is not installed. `package` is its name."""

    package = ""


def _missing(packages: list[str]) -> MissingExtra:
    noun = "extra" if len(packages) == 1 else "extras"
    missing = MissingExtra(
        f"this needs the {' and '.join(packages)} {noun}: pip install {' '.join(packages)}"
    )
    missing.package = packages[0]
    return missing


def extra(module: str) -> Any:
    """Imports a module of an optional dependency."""
    top = module.split(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise _missing([PACKAGES.get(top, top)]) from error


def require_extras(*modules: str) -> None:
    """One error names all that are missing."""
    packages = []
    for module in modules:
        try:
            extra(module)
        except MissingExtra as missing:
            packages.append(missing.package)
    if packages:
        raise _missing(packages)


def require_release(module: str, oldest: int) -> None:
    """For a package whose older major releases would give a wrong result, and no error."""
    installed = extra(module).__version__
    if int(installed.split(".")[0]) < oldest:
        package = PACKAGES.get(module, module)
        raise NotApplicable(
            f"this needs {package} {oldest} or later, not {installed}: pip install --upgrade {package}"
        )
