"""The C library, loaded when it is first used.

Loading HDF5 takes longer than all the rest of `import trexio`, and programs such as PySCF import
the package whether or not they open a file.
"""

import importlib
from functools import cache
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from typing import Any


@cache
def _load() -> dict[str, Any]:
    """All parts at once, since nothing can be imported when a file is used at exit."""
    core: Any = importlib.import_module("trexio._core")
    # The module of quick.c is in the same shared object, to have the same open files.
    loader = ExtensionFileLoader("trexio._quick", core.__file__)
    quick = loader.create_module(ModuleSpec(loader.name, loader, origin=loader.path))
    return {"ffi": core.ffi, "lib": core.lib, "quick": quick}


class _Deferred:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        value = getattr(_load()[self._name], attribute)
        setattr(self, attribute, value)
        return value


ffi: Any = _Deferred("ffi")
lib: Any = _Deferred("lib")
# Its functions give None for all but the usual case, which leaves the rest to the general path.
quick: Any = _Deferred("quick")
