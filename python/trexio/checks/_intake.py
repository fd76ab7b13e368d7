"""Makes the subject of the checks from a file, or from a wave function in memory."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from .._binding import Error, format_field, format_names
from .._file import File
from .._model import Stream, Wavefunction, load, load_state
from .._support import Location, PathLike, locate
from ._subject import Subject


def subject_of(source: PathLike | Wavefunction) -> Subject:
    if isinstance(source, Wavefunction):
        return _from_memory(source)
    return _from_file(locate(source))


def _from_file(path: Location) -> Subject:
    """The file of an excited state is completed from the main file."""
    damaged: dict[str, str] = {}
    data = load(path, damaged=damaged)
    streams = [name for name, value in data.fields.items() if isinstance(value, Stream)]
    with File(path) as f:
        lengths = {name: f.shape(name)[0] for name in streams}
    if data.get("state.id") and not damaged:
        with suppress(Error):  # the check of the linked states tells what is wrong with the link
            data = load_state(path)
    return Subject(data, path, damaged, lengths)


def _from_memory(wavefunction: Wavefunction) -> Subject:
    """As if it had been saved and loaded: lists become arrays, which give the missing dimensions."""
    subject = Subject(wavefunction.changed({}))
    fields = subject.data.fields
    for name, value in wavefunction.fields.items():
        is_foreign = name not in format_names() or name in wavefunction.definitions
        if is_foreign or isinstance(value, Stream) or not format_field(name).axes:
            continue
        array = np.asarray(value)
        if array.dtype.kind in "biuf":
            fields[name] = array
        wanted = _shape_of(name, array, fields)
        if array.shape != wanted:
            subject.damaged[name] = f"{name} has the shape {array.shape}, and not {wanted}"
            del fields[name]
    return subject


def _shape_of(name: str, array: Any, fields: dict[str, Any]) -> tuple[Any, ...]:
    """The shape that a field should have. The first array over a dimension sets it in `fields`."""
    axes = format_field(name).axes
    if len(axes) == array.ndim:
        for axis, length in zip(axes, array.shape):
            if isinstance(axis, str):
                fields.setdefault(axis, length)
    return tuple(fields.get(axis) if isinstance(axis, str) else axis for axis in axes)
