"""Results as text. Strings from files pass through `printable` on their way to the terminal."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._support import printable

LONGEST_VALUE = 60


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
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def say_json(value: Any) -> None:
    print(json.dumps(_plain(value)))


def value_lines(value: Any) -> Iterator[str]:
    """A line for each element of a vector, row of a matrix or record of a stream."""
    if isinstance(value, tuple):
        yield from (
            f"{' '.join(f'{i:4d}' for i in indices)}  {number}" for indices, number in zip(*value)
        )
    elif isinstance(value, str):
        yield from value.split("\n")
    else:
        array = np.asarray(value, object if isinstance(value, list) else None)
        rows = array.reshape(-1, array.shape[-1] if array.ndim > 1 and array.size else 1)
        yield from (" ".join(map(str, row.tolist())) for row in rows)


def _size(count: float) -> str:
    scale = min(int(math.log10(max(count, 1))) // 3, 4)
    return f"{count / 1000**scale:.3g} {['B', 'kB', 'MB', 'GB', 'TB'][scale]}"


def _field_text(entry: dict[str, Any]) -> str:
    if "value" in entry or "error" in entry:
        text = str(entry.get("value", entry.get("error")))
        return (
            text
            if len(text) <= LONGEST_VALUE or "error" in entry
            else f"{text[: LONGEST_VALUE - 3]}..."
        )
    unit = {"dense": "", "string": " strings"}.get(entry["kind"], " records")
    shape = f"[{' x '.join(map(str, entry['shape']))}{unit}]"
    return f"{shape:<24}{_size(entry['bytes'])}" if "bytes" in entry else shape


def summary_lines(facts: dict[str, Any]) -> Iterator[str]:
    """A part whose facts are absent is left out."""
    known = (
        facts | {"programs": ", ".join(facts["programs"])} if "programs" in facts else dict(facts)
    )
    if "cartesian" in facts:
        known["form"] = "Cartesian" if facts["cartesian"] else "spherical"
    if facts.get("periodic"):
        known["lattice"] = "periodic"
    layout = {
        "File": ["{file}", "{back_end}", "format {format_version}"],
        "Written by": ["{programs}"],
        "Formula": ["{formula}", "{atoms} centres", "{lattice}"],
        "Electrons": ["{electrons_up} up", "{electrons_down} down"],
        "Basis": ["{basis}", "shells {shells}", "{aos} AOs", "{form}"],
        "Orbitals": ["{mos} MOs", "{mo_type}"],
        "Expansion": ["{determinants} determinants", "{csfs} CSFs", "{states} states"],
        "Energy": ["{energy} hartree"],
    }
    for title, parts in layout.items():
        if texts := [
            part.format_map(known)
            for part in parts
            if part[part.index("{") + 1 : part.index("}")] in known
        ]:
            yield f"{title:<11} {', '.join(texts)}"
    yield ""
    yield from (f"{name:<32} {_field_text(entry)}" for name, entry in facts["fields"].items())
