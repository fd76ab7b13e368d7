"""Results as text. Strings from files pass through `printable` on their way to the terminal."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._support import printable


def say(*lines: object) -> None:
    for line in lines:
        print(printable(line))


def complain(message: str) -> None:
    print(f"trexio: {printable(message)}", file=sys.stderr)


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        complain(f"note: {note}")


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, so those become strings."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return list(map(_plain, value))
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value


def say_json_list(items: Iterable[Any]) -> None:
    """As say_json, of a list that need not fit in memory."""
    opening = "["
    for item in items:
        print(opening + json.dumps(_plain(item)), end="")
        opening = ", "
    print("[]" if opening == "[" else "]")


def say_json(value: Any) -> None:
    print(json.dumps(_plain(value)))
