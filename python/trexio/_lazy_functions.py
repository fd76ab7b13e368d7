"""Functions that are made when first asked for. Making a thousand would slow `import trexio`."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

Function = Callable[..., Any]


class LazyFunctions:
    """A form makes the function for a subject, which is the name of a field or a group.

    The table is one string, as that loads fastest. Form feeds part its rows, and tabs the name, the
    number of the form, the subject and the docstring.
    """

    def __init__(self, forms: Sequence[Callable[[str], Function]], table: str) -> None:
        self._forms = forms
        self._table = table
        self._rows: dict[str, str] = {}
        self._made: dict[str, Function] = {}

    @property
    def rows(self) -> dict[str, str]:
        if not self._rows:
            self._rows = dict(row.split("\t", 1) for row in self._table.split("\f"))
        return self._rows

    def function(self, name: str) -> Function:
        """The same object each time and in each thread, as pickle requires."""
        if name in self._made:
            return self._made[name]
        form, subject, doc = self.rows[name].split("\t", 2)
        function = self._forms[int(form)](subject)
        function.__name__ = function.__qualname__ = name
        function.__doc__ = doc
        return self._made.setdefault(name, function)

    def offer_in(self, module_name: str) -> None:
        """From now on the module acts as if it had defined them all."""
        module = sys.modules[module_name]
        namespace = vars(module)
        is_complete = False

        def look_up(name: str) -> Any:
            """Makes a function named after a field."""
            if name not in self.rows:
                raise AttributeError(f"module {module_name!r} has no attribute {name!r}")
            return namespace.setdefault(name, self.function(name))

        def whole_namespace(_: object) -> dict[str, Any]:
            """`dir`, `vars`, `help` and `import *` all go by `__dict__`."""
            nonlocal is_complete
            if not is_complete:
                for name in self.rows:
                    look_up(name)
                is_complete = True
            return namespace

        def by_name(_: object) -> tuple[Function, tuple[str]]:
            """cloudpickle, and so Dask, does this for a module only if it is of the plain class."""
            return importlib.import_module, (module_name,)

        namespace["__getattr__"] = look_up
        members = {"__dict__": property(whole_namespace), "__reduce__": by_name}
        module.__class__ = type("module", (ModuleType,), members)
