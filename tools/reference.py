"""Prints docs/reference.md from the docstrings of the installed package and the C declarations."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import trexio

DECLARATIONS = Path(__file__).resolve().parent.parent / "csrc" / "public" / "declarations.h"
INTRODUCTION = """\
<!-- Generated from the source by `make docs`. Do not edit. -->
# Reference

The public functions of [Python](#python) and of [C](#c). Fortran has the C functions under the same
names. Left out are the constants and the functions named after each field, such as
`read_nucleus_coord`: the [format reference](format.md) lists the fields, and [Python](python.md) and
`trexio.h` give the forms.
"""
COMMENT_OR_DECLARATION = re.compile(r"/\*(?P<comment>.*?)\*/|(?P<code>^\w[^;]*;)", re.S | re.M)
HEADING = re.compile(r"==== (?P<title>.*?) ====(?P<text>.*)", re.S)


def _public_modules() -> list[ModuleType]:
    names = [found.name for found in pkgutil.iter_modules(trexio.__path__)]
    public = [f"trexio.{name}" for name in names if not name.startswith("_")]
    return [trexio, *map(importlib.import_module, public)]


def _members(module: ModuleType) -> Iterator[tuple[str, Any]]:
    names = getattr(module, "__all__", [name for name in dir(module) if not name.startswith("_")])
    for name in sorted(names):
        member = getattr(module, name)
        if callable(member) and member.__module__ != "trexio._named":
            yield name, member


def _call(name: str, function: Any) -> str:
    """Without annotations, which name private modules."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _docstring(name: str, member: Any) -> str:
    if not member.__doc__:
        raise SystemExit(f"{name} is public and has no docstring")
    return inspect.cleandoc(member.__doc__)


def _class_entry(name: str, cls: type) -> Iterator[str]:
    if issubclass(cls, Exception):
        bases = ", ".join(f"`{base.__name__}`" for base in cls.__bases__)
        yield f"#### `{name}`\n\n{_docstring(name, cls)}\n\nDerives from {bases}."
        return
    yield f"#### `class {_call(name, cls)}`\n\n{_docstring(name, cls)}"
    for part, member in vars(cls).items():
        title = f"{name}.{part}"
        if part.startswith("_"):
            continue
        if isinstance(member, property):
            yield f"##### `{title}`\n\n{_docstring(title, member)}"
        elif inspect.isfunction(member) or isinstance(member, (staticmethod, classmethod)):
            method = getattr(cls, part)
            yield f"##### `{_call(title, method)}`\n\n{_docstring(title, method)}"


def _python() -> Iterator[str]:
    yield "## Python"
    for module in _public_modules():
        yield f"### `{module.__name__}`\n\n{_docstring(module.__name__, module)}"
        for name, member in _members(module):
            if inspect.isclass(member):
                yield from _class_entry(name, member)
            else:
                yield f"#### `{_call(name, member)}`\n\n{_docstring(name, member)}"


def _prose(comment: str) -> str:
    text = re.sub(r"^ \* ?", "", comment, flags=re.M).strip()
    return re.sub(r"([*<\[|])", r"\\\1", text)


def _c() -> Iterator[str]:
    """A comment tells of the declarations that follow it, up to the next blank line."""
    yield "## C"
    for paragraph in DECLARATIONS.read_text(encoding="utf-8").split("\n\n"):
        pieces = list(COMMENT_OR_DECLARATION.finditer(paragraph))
        code = [piece["code"] for piece in pieces if piece["code"]]
        if code:
            yield "\n".join(["```h", *code, "```"])
        for comment in (piece["comment"] for piece in pieces if piece["comment"]):
            heading = HEADING.search(comment)
            if heading:
                yield f"### {heading['title']}\n\n{_prose(heading['text'])}".strip()
            else:
                yield _prose(comment)


if __name__ == "__main__":
    print(INTRODUCTION, "\n\n".join([*_python(), *_c()]), sep="\n")
