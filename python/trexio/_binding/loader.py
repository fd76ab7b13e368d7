"""The C library, loaded when it is first used.

Loading HDF5 takes longer than all the rest of `import trexio`, and programs such as PySCF import
the package whether or not they open a file.
"""

import importlib
from typing import Any


class _Deferred:
    def __init__(self, name: str) -> None:
        self._name = name
        self._target: Any = None

    def __getattr__(self, attribute: str) -> Any:
        # The target is kept, since nothing can be imported when a file is closed at exit.
        if self._target is None:
            self._target = getattr(importlib.import_module("trexio._core"), self._name)
        value = getattr(self._target, attribute)
        setattr(self, attribute, value)
        return value


ffi: Any = _Deferred("ffi")
lib: Any = _Deferred("lib")
