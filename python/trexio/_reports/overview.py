"""What a file holds."""

from __future__ import annotations

import math
import re
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from .._binding import BACK_END_NAMES, InvalidValueError
from .._file import File
from .._model import Wavefunction
from .._support import DataError, PathLike
from ..basis import LETTERS

HEADLINES = {
    "description": "metadata.description",
    "programs": "metadata.code",
    "format_version": "metadata.package_version",
    "atoms": "nucleus.num",
    "electrons_up": "electron.up_num",
    "electrons_down": "electron.dn_num",
    "periodic": "pbc.periodic",
    "basis": "basis.type",
    "cartesian": "ao.cartesian",
    "aos": "ao.num",
    "mos": "mo.num",
    "mo_type": "mo.type",
    "determinants": "determinant.num",
    "csfs": "csf.num",
    "states": "state.num",
    "energy": "state.energy",
}


def _formula(f: File) -> str:
    """In Hill's order, without ghost atoms."""
    nuclei = Wavefunction(
        {name: f[name] for name in ("nucleus.label", "nucleus.charge", "ecp.z_core") if name in f}
    )
    symbols = nuclei.symbols
    counts = Counter(
        s for s, charge in zip(symbols, nuclei.get("nucleus.charge", [1] * len(symbols))) if charge
    )
    leading = [symbol for symbol in "CH" if "C" in counts and symbol in counts]
    return "".join(
        s + str(counts[s]) * (counts[s] > 1) for s in leading + sorted(set(counts) - set(leading))
    )


def _shells(f: File) -> str:
    counts = Counter(f["basis.shell_ang_mom"].tolist())
    return " ".join(f"{counts[n]}{LETTERS[n]}" for n in sorted(counts) if 0 <= n < len(LETTERS))


def _entry(f: File, name: str) -> dict[str, Any]:
    field = f.describe(name)
    try:
        shape = f.shape(name)
    except InvalidValueError as error:
        return {"kind": field.kind, "error": str(error)}
    entry: dict[str, Any] = {"kind": field.kind, "shape": list(shape)}
    if not shape:
        entry["value"] = f[name]
    elif field.kind != "string":
        words = 2 * -(-f["mo.num"] // 64) if field.kind == "determinants" else 1
        entry["bytes"] = math.prod(shape) * (
            8 * words + 4 * len(field.axes) * (field.kind == "sparse")
        )
    return entry


def summary(path: PathLike) -> dict[str, Any]:
    """The headline facts that a file has, and under "fields" the kind, shape and size in memory of
    each stored field. It reads no large array."""
    with File(path) as f:
        facts: dict[str, Any] = {"file": f.filename, "back_end": BACK_END_NAMES[f.back_end]}
        for key, describe in (("formula", _formula), ("shells", _shells)):
            with suppress(InvalidValueError, KeyError):
                facts[key] = describe(f)
        facts |= {key: f[name] for key, name in HEADLINES.items() if name in f}
        return facts | {"fields": {name: _entry(f, name) for name in f}}


def _selection(text: str) -> list[int | slice]:
    parts: list[int | slice] = []
    for part in text.split(","):
        numbers = [int(number) if number.strip() else None for number in part.split(":")]
        parts.append(slice(*numbers) if len(numbers) > 1 else int(part))
    return parts


def field_value(path: PathLike, request: str) -> Any:
    """A field, or part of one as NumPy would cut it: "mo.coefficient[0, :5]".

    Of a stream only the records that are asked for are read.
    """
    name, cut = re.fullmatch(r"(?s)(.*?)(?:\[(.*)\])?", request).groups()  # type: ignore[union-attr]
    with File(path) as f:
        if cut is None:
            return f[name]
        is_stream, shape = f.describe(name).is_stream, f.shape(name)
        value = (
            None
            if is_stream
            else np.array(f[name], object if f.describe(name).type is str else None)
        )
        try:
            selection = _selection(cut)
            if value is not None:
                return value[tuple(selection)]
            (part,) = selection
            wanted = np.atleast_1d(range(shape[0])[part]).astype(int)
        except (IndexError, TypeError, ValueError):
            raise DataError(
                f"[{cut}] is not a slice of {name}, which has the shape {shape}"
            ) from None
        start = int(wanted.min(initial=shape[0]))
        records = f.records(name, start, int(wanted.max(initial=0)) + 1)
        return (
            tuple(array[wanted - start] for array in records)
            if isinstance(records, tuple)
            else records[wanted - start]
        )
