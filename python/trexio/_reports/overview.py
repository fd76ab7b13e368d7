"""What a file holds."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from .._binding import BACK_END_NAMES, Field, InvalidValueError, is_protected
from .._file import File
from .._model import HEADLINE_SOURCES, Wavefunction, headline_facts, inherited_names, main_file_of
from .._support import PathLike


def _bytes_per_element(f: File, field: Field) -> int:
    """In memory, of a number in an array or a record in a stream."""
    if field.kind == "determinants":
        words_per_spin: int = (f["mo.num"] + 63) // 64
        return 2 * words_per_spin * 8
    if field.kind == "sparse":
        return 4 * len(field.axes) + 8  # the indices and the value
    return 8


def _entry(f: File, name: str) -> dict[str, Any]:
    field = f.describe(name)
    try:
        shape = f.shape(name)
    except (InvalidValueError, KeyError) as error:
        return {"kind": field.kind, "error": str(error)}
    entry: dict[str, Any] = {"kind": field.kind, "shape": list(shape)}
    if not shape:
        entry["value"] = f[name]
    elif field.kind != "string":
        if field.kind == "determinants" and "mo.num" not in f:
            return {"kind": field.kind, "error": "it cannot be read without mo.num"}
        entry["bytes"] = math.prod(shape) * _bytes_per_element(f, field)
    return entry


def _small_fields(f: File, names: list[str]) -> dict[str, Any]:
    """Those of these fields that the headlines need, and that can be read."""
    values = {}
    for name in HEADLINE_SOURCES:
        if name in names:
            with suppress(InvalidValueError, KeyError):
                values[name] = f[name]
    return values


def _link_facts(path: PathLike, f: File) -> tuple[dict[str, Any], dict[str, Any]]:
    """What a summary says of the main file, and the small fields that come from it."""
    try:
        main_path = main_file_of(path, f)
        if main_path is None:
            return {}, {}
        with File(main_path) as main:
            names = inherited_names(f, main)
            entries = {name: _entry(main, name) for name in names}
            small = _small_fields(main, names)
    except InvalidValueError as error:
        return {"main_file_error": str(error)}, {}
    return {"main_file": str(main_path), "inherited_fields": entries}, small


def summary(path: PathLike) -> dict[str, Any]:
    """The headline facts that a file has, and under "fields" the kind, shape and size in memory of
    each stored field. It reads no stream.

    "without_checksum" lists the fields in which damage could go unnoticed.
    For a further state, "inherited_fields" has the same for what comes from its "main_file".
    """
    with File(path) as f:
        facts: dict[str, Any] = {"file": f.filename, "back_end": BACK_END_NAMES[f.back_end]}
        link_facts, inherited = _link_facts(path, f)
        facts |= headline_facts(Wavefunction(inherited | _small_fields(f, list(f))))
        facts["fields"] = {name: _entry(f, name) for name in f}
        facts["without_checksum"] = [name for name in f if not is_protected(f._handle, name)]
    return facts | link_facts
