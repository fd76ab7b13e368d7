"""The OCaml module Trexio: each function applies a generic one to the name of its field."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .model import Field, Kind, Spec

PRELUDE = Path(__file__).parent.parent / "bindings" / "ocaml" / "trexio.mli.in"
NOTICE = "(* Generated from spec/. Do not edit. *)\n"
STREAM_TYPES = {
    Kind.SPARSE: "(int array * float) array",
    Kind.BUFFERED: "float array",
    Kind.DETERMINANTS: "int64 array array",
}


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
    lines = []
    for value in _values(spec):
        if value.doc:
            lines.append(f"\n(** {value.doc} *)\n")
        lines.append(f"val {value.name} : trexio_file -> {value.type}\n")
    return NOTICE + PRELUDE.read_text(encoding="utf-8") + "".join(lines)


def _values(spec: Spec) -> Iterator[Value]:
    for group in spec.groups:
        yield Value(f"has_{group.name}", "bool", "has", group.name, f"{{1 Group {group.name}}}")
        yield Value(f"delete_{group.name}", "unit", "delete", group.name)
        for field in group.fields:
            yield from _field_values(field)


def _field_values(field: Field) -> Iterator[Value]:
    form, value_type = _form(field)
    read_type = value_type
    write_type = f"{value_type} -> unit"
    if field.is_stream:
        read_type = f"offset:int -> count:int -> {read_type}"
        write_type = f"offset:int -> {write_type}"
    yield Value(f"read_{field.key}", read_type, f"read_{form}", field.name, field.summary)
    yield Value(f"has_{field.key}", "bool", "has", field.name)
    if field.is_writable:
        yield Value(f"write_{field.key}", write_type, f"write_{form}", field.name)
        yield Value(f"delete_{field.key}", "unit", "delete", field.name)
    if field.is_stream:
        yield Value(f"read_{field.key}_size", "int", "size", field.name)


def _form(field: Field) -> tuple[str, str]:
    """The suffix of the generic functions, and the type of the value."""
    if field.is_stream:
        return field.kind.value, STREAM_TYPES[field.kind]
    if field.kind is Kind.STRING:
        element = "string"
    elif field.is_float:
        element = "float"
    else:
        element = "int"
    if field.shape:
        return f"{element}s", f"{element} array"
    return element, element
