"""The hand-written C functions as data, read from their declarations."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .emit_c import declarations
from .functions import Function, Parameter, Passing

FILE = Parameter("file", "trexio_t*")
TEXT = "const char*"
COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
# The groups are the type of the result, the name, and the list of parameters.
DECLARATION = re.compile(r"^(\w[\w *]*) (trexio_\w+)\((.*?)\);", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Prototype:
    name: str
    result: str
    parameters: tuple[Parameter, ...]

    @staticmethod
    def of(function: Function) -> Prototype:
        return Prototype(function.name, "trexio_exit_code", (FILE, *function.parameters))


def hand_written() -> list[Prototype]:
    code = COMMENT.sub("", declarations())
    prototypes = []
    for result, name, parameter_list in DECLARATION.findall(code):
        texts = [text.strip() for text in parameter_list.split(",") if text != "void"]
        prototypes.append(Prototype(name, result, tuple(map(_parameter, texts))))
    return prototypes


def _parameter(text: str) -> Parameter:
    """The declarations write arrays as `name[]`, and a pointer to one value as `type* name`."""
    c_type, name = text.rsplit(maxsplit=1)
    if name.endswith("[]"):
        passing = Passing.INPUT if c_type.startswith("const ") else Passing.OUTPUT
        return Parameter(name[:-2], c_type.removeprefix("const "), passing)
    if c_type in (FILE.c_type, TEXT, "void*", "const void*") or not c_type.endswith("*"):
        return Parameter(name, c_type)
    return Parameter(name, c_type[:-1], Passing.UPDATE)
