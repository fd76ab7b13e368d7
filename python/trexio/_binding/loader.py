"""The C library, loaded when it is first used.

Loading HDF5 takes longer than all the rest of `import trexio`, and programs such as PySCF import
the package whether or not they open a file.
"""

import _thread
import importlib
import os
from functools import cache
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from typing import Any

# A fork waits for the loading. Its child would wait for ever for an import that no thread finishes.
_LOADING = _thread.RLock()  # importing threading would take a millisecond
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_LOADING.acquire, after_in_parent=_LOADING.release, after_in_child=_LOADING.release
    )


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
        with _LOADING:
            part = _load()[self._name]
        value = getattr(part, attribute)
        setattr(self, attribute, value)
        return value


ffi: Any = _Deferred("ffi")
lib: Any = _Deferred("lib")
# Its functions give None for all but the usual case, which leaves the rest to the general path.
quick: Any = _Deferred("quick")
