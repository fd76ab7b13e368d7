"""trexio show: the summary of a file, or one of its fields."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import numpy as np

from .. import checks, formats
from .._model import headline_lines
from .._support import DataError
from ._any_format import stored_copy
from ._printing import say, say_json
from ._shared_arguments import add_command, add_json_option
from ._show_listings import add_listing_options, show_listing, show_short_listings

LONGEST_VALUE = 60
MOST_NAMED = 5
SIZE_UNITS = ["B", "kB", "MB", "GB", "TB"]


def add_commands(commands: Any) -> None:
    parser = add_command(commands, show, "file")
    parser.add_argument(
        "field", nargs="?", metavar="FIELD", help="such as nucleus.coord or 'mo.coefficient[0,:5]'"
    )
    add_listing_options(parser)
    add_json_option(parser)


def show(options: Namespace) -> None:
    """summarise a file, list its orbitals or determinants, or print one field"""
    wants_listing = options.orbitals is not None or options.determinants is not None
    if wants_listing and options.field is not None:
        raise DataError("give either a field, or --orbitals or --determinants")
    source_format = formats.format_of(options.file)
    is_foreign = source_format != "trexio"
    with stored_copy(options.file) if is_foreign else nullcontext(options.file) as path:
        if options.field is not None:
            _show_field(options, path)
        elif wants_listing:
            show_listing(options, path)
        else:
            _show_summary(options, path, source_format)


def _show_summary(options: Namespace, path: str, source_format: str) -> None:
    facts = checks.summary(path)
    if source_format != "trexio":
        facts |= {"file": options.file, "back_end": source_format}
        for stamp in (
            "format_version",
            "metadata.package_version",
            "without_checksum",
        ):  # of the copy alone
            facts.pop(stamp, None)
            facts["fields"].pop(stamp, None)
    if options.json:
        say_json(facts)
        return
    say(*headline_lines(facts), *_checksum_lines(facts), "")
    _list_fields(facts["fields"])
    if facts.get("inherited_fields"):
        say("", f"From the main file, {facts['main_file']}:")
        _list_fields(facts["inherited_fields"])
    show_short_listings(path)


def _checksum_lines(facts: dict[str, Any]) -> list[str]:
    if "without_checksum" not in facts:
        return []
    names = facts["without_checksum"]
    if not names:
        return ["Checksums   all fields are protected"]
    if len(names) == len(facts["fields"]):
        return ["Checksums   none; a copy made with `trexio convert` to HDF5 is protected"]
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return [f"Checksums   all fields are protected but {', '.join(names[:MOST_NAMED])}{more}"]


def _list_fields(entries: dict[str, Any]) -> None:
    for name, entry in entries.items():
        say(f"{name:<32} {_entry_text(entry)}")


def _entry_text(entry: dict[str, Any]) -> str:
    """What a summary says of one field: its fault, its value, or its shape and size."""
    if "error" in entry:
        return str(entry["error"])
    if "value" in entry:
        return _shortened(str(entry["value"]))
    extents = " x ".join(map(str, entry["shape"]))
    if entry["kind"] == "string":
        return f"[{extents} strings]"
    shape = f"[{extents}]" if entry["kind"] == "dense" else f"[{extents} records]"
    return f"{shape:<24}{_size_text(entry['bytes'])}"


def _shortened(text: str) -> str:
    if len(text) <= LONGEST_VALUE:
        return text
    return f"{text[: LONGEST_VALUE - 3]}..."


def _size_text(byte_count: int) -> str:
    size = float(f"{byte_count:.3g}")  # rounded first, since that may carry into the next unit
    for unit in SIZE_UNITS[:-1]:
        if size < 1000:
            return f"{size:g} {unit}"
        size /= 1000
    return f"{size:g} {SIZE_UNITS[-1]}"


def _show_field(options: Namespace, path: str) -> None:
    value = checks.field_value(path, options.field)
    if not options.json:
        for line in _value_lines(value):
            say(line)
    elif isinstance(value, tuple):
        indices, values = value
        say_json({"indices": indices, "values": values})
    else:
        say_json(value)


def _value_lines(value: Any) -> Iterator[str]:
    """A line for each element of a vector, row of a matrix or record of a stream."""
    if isinstance(value, tuple):  # the indices and the values of a sparse field
        for indices, number in zip(*value):
            columns = " ".join(f"{index:4d}" for index in indices)
            yield f"{columns}  {number}"
    elif isinstance(value, str):
        yield from value.split("\n")
    else:
        array = np.asarray(value, object if isinstance(value, list) else None)
        row_length = array.shape[-1] if array.ndim > 1 and array.size else 1
        for row in array.reshape(-1, row_length):
            yield " ".join(map(str, row.tolist()))
