"""trexio set and trexio delete: one field of a file, changed in place."""

from __future__ import annotations

import json
import re
from argparse import Namespace
from contextlib import suppress
from typing import Any

import numpy as np

from .. import wavefunction
from .._binding import Field
from .._file import File
from .._support import DataError
from ._printing import say
from ._shared_arguments import add_command


def add_commands(commands: Any) -> None:
    parser = add_command(commands, set_, "file", "field")
    parser.add_argument(
        "value", metavar="VALUE", help="JSON, a .npy file, or plain text for a string"
    )
    # Before Python 3.14, argparse takes -1e-3 for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser = add_command(commands, delete, "file")
    parser.add_argument("fields", metavar="FIELD", nargs="+", help="a field, or a whole group")


def _array_in(path: str) -> Any:
    """It is mapped, and not read, since a stream need not fit in memory. That never unpickles."""
    try:
        return np.asarray(np.lib.format.open_memmap(path, mode="r"))
    except (ValueError, EOFError):
        raise DataError(f"{path} is not a whole .npy file of numbers or strings") from None


def _require_numbers(value: Any, field: Field) -> None:
    """Python takes true for 1, and reads NaN and 1e999. Only an integer field can be a flag."""
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, (list, dict)):
            pending += item.values() if isinstance(item, dict) else item
            continue
        is_misplaced_flag = isinstance(item, bool) and field.type is not np.int64
        if item is None or is_misplaced_flag or (isinstance(item, float) and not np.isfinite(item)):
            raise DataError(f"{field.name} takes finite numbers, and not {json.dumps(item)}")


def _value_of(text: str, field: Field) -> Any:
    """For one string, whatever is not a string in JSON stands for itself."""
    if field.kind == "string" and not field.axes:
        with suppress(ValueError):
            if text.startswith('"'):
                return json.loads(text)
        return text
    if text.endswith(".npy"):
        return _array_in(text)
    try:
        value = json.loads(text)
    except ValueError as error:
        example = '\'["H", "He"]\'' if field.kind == "string" else "0.5 or '[1, 2]'"
        raise DataError(
            f"the value of {field.name} is neither JSON, such as {example}, nor a .npy file: {error}"
        ) from None
    if field.kind != "string":
        _require_numbers(value, field)
    return value


def set_(options: Namespace) -> None:
    """store or replace one field of a TREXIO file, in place"""
    with File(options.file) as f:
        field = f.describe(options.field)
    written = wavefunction.set_field(options.file, field.name, _value_of(options.value, field))
    say(f"set {', '.join(written)}" if written else f"{field.name} has that value already")


def delete(options: Namespace) -> None:
    """delete fields or groups from a TREXIO file, in place"""
    deleted = wavefunction.delete_fields(options.file, options.fields)
    say(f"deleted {', '.join(deleted) or 'nothing'}")
