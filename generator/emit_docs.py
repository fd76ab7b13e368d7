"""The format reference of the manual."""

from __future__ import annotations

from .model import Field, Spec

INTRODUCTION = """\
<!-- Generated from spec/ by `make docs`. Do not edit. -->
# Format reference

A file is a set of groups, each with its fields. Every field is optional. Values are in atomic
units, shapes are row-major (Fortran sees them reversed), and complex data keep their imaginary
part in the field whose name ends in `_im`.

| Type | Meaning |
|---|---|
| `dim` | An integer of at least 1 that sizes arrays. Write it before them |
| `dim readonly` | A dimension that the library keeps |
| `int`, `float`, `str` | 64-bit integer, 64-bit float, UTF-8 text |
| `index` | An integer that points into an array: from 0 on disk, in C and in Python, from 1 in Fortran |
| `float sparse` | A stream of index tuples with one value each |
| `float buffered` | A stream of values |
| `int special` | A stream of determinants |
"""


def format_reference(spec: Spec) -> str:
    lines = [INTRODUCTION]
    for group in spec.groups:
        lines += [f"## {group.name}\n", f"{group.doc}\n"]
        lines += ["| Field | Type | Shape | Unit | Meaning |", "|---|---|---|---|---|"]
        lines += [*map(_row, group.fields), ""]
    lines += ["## Exit codes\n", "| Name | Value | Text |", "|---|---|---|"]
    lines += [f"| `{code.name}` | {code.value} | {code.text} |" for code in spec.exit_codes]
    return "\n".join(lines) + "\n"


def _row(field: Field) -> str:
    former = f" (`{field.former_name}` in old files)" if field.former_name else ""
    cells = (f"`{field.short_name}`", field.type, field.shape_text, field.unit, field.doc + former)
    return f"| {' | '.join(cells)} |"
