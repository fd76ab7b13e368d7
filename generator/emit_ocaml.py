"""The OCaml module Trexio: each function applies a generic one to the name of its field."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .model import Field, Kind, Spec

PRELUDE = Path(__file__).parent.parent / "bindings" / "ocaml" / "trexio.mli.in"
NOTICE = "(* Generated from spec/. Do not edit. *)\n"


class Value(NamedTuple):
    name: str
    type: str  # after the file
    generic: str
    target: str
    doc: str = ""


def implementation(spec: Spec) -> str:
    lines = [f'let {v.name} = {v.generic} "{v.target}"\n' for v in _values(spec)]
    return f"{NOTICE}include Generic\n\n{''.join(lines)}"


def interface(spec: Spec) -> str:
    lines = [
        f"\n(** {v.doc} *)\n" * bool(v.doc) + f"val {v.name} : trexio_file -> {v.type}\n"
        for v in _values(spec)
    ]
    return NOTICE + PRELUDE.read_text(encoding="utf-8") + "".join(lines)


def _values(spec: Spec) -> Iterator[Value]:
    for group in spec.groups:
        yield Value(f"has_{group.name}", "bool", "has", group.name, f"{{1 Group {group.name}}}")
        yield Value(f"delete_{group.name}", "unit", "delete", group.name)
        for field in group.fields:
            yield from _field_values(field)


def _field_values(field: Field) -> Iterator[Value]:
    form, value = _form(field)
    read, write = ("offset:int -> count:int -> ", "offset:int -> ") if field.is_stream else ("", "")
    yield Value(f"read_{field.key}", read + value, f"read_{form}", field.name, field.summary)
    yield Value(f"has_{field.key}", "bool", "has", field.name)
    if field.is_writable:
        yield Value(f"write_{field.key}", f"{write}{value} -> unit", f"write_{form}", field.name)
        yield Value(f"delete_{field.key}", "unit", "delete", field.name)
    if field.is_stream:
        yield Value(f"read_{field.key}_size", "int", "size", field.name)


def _form(field: Field) -> tuple[str, str]:
    """The suffix of the generic functions, and the type of the value."""
    streams = {
        Kind.SPARSE: "(int array * float) array",
        Kind.BUFFERED: "float array",
        Kind.DETERMINANTS: "int64 array array",
    }
    if field.is_stream:
        return field.kind.value, streams[field.kind]
    element = "string" if field.kind is Kind.STRING else "float" if field.is_float else "int"
    return (f"{element}s", f"{element} array") if field.shape else (element, element)
