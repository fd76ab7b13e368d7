"""Moves a Wavefunction out of a TREXIO file, and into one."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._binding import (
    CHUNK_RECORDS,
    COUNTER,
    VERSION,
    Error,
    Field,
    foreign_objects,
    format_names,
    possible_names,
)
from .._constants import TREXIO_HDF5
from .._file import File
from .._remote import Remote, remote_or_none
from .._support import DataError, Location, PathLike, locate, printable, staged, track
from .contents import Stream, Wavefunction

# These tell how a file was made, not what it holds.
BOOKKEEPING = (VERSION, "metadata.unsafe")
MOST_NAMED = 10


@dataclass(frozen=True)
class StoredStream(Stream):
    """One that is as files have it. Only `save` takes the chunks to copy, whose indices may be
    too narrow to calculate with."""

    chunks_to_copy: Callable[[], Iterable[Any]]


def load(
    path: PathLike,
    *,
    damaged: dict[str, str] | None = None,
    storage_options: Mapping[str, Any] | None = None,
) -> Wavefunction:
    """The contents of a TREXIO file. Streams stay in the file until they are gone through.

    If `damaged` is given, a field that cannot be read is entered there in place of an error.
    As for File, `path` may be a URL with `storage_options`, or an open binary file.
    """
    path = remote_or_none(path, storage_options) or path
    with File(path) as f:
        return contents_of(f, path, damaged)


def is_damage(error: Exception, path: PathLike | None) -> bool:
    """Whether a failure to read lies in the file, and not in the memory or a server."""
    is_transfer = isinstance(path, Remote) and getattr(error, "errno", None) is not None
    return not (is_transfer or isinstance(error, MemoryError))


def contents_of(f: File, path: PathLike, damaged: dict[str, str] | None) -> Wavefunction:
    """As load, of the file at `path` that is open already."""

    @contextmanager
    def reading(name: str) -> Iterator[None]:
        try:
            yield
        except (Error, ValueError) as error:
            if damaged is None or not is_damage(error, path):
                raise
            damaged[name] = str(error).removeprefix(f"{f.filename}: ")

    result = Wavefunction()
    for name in f if damaged is None else possible_names(f._handle):
        with reading(name):
            field = f.describe(name)
            shape = f.shape(name)
            result.fields[name] = _stream(path, name) if field.is_stream else f[name]
            if name not in format_names():
                result.definitions[name] = field
            elif not field.is_stream and _lacks_a_dimension(field, f, damaged or {}):
                result.definitions[name] = field._replace(axes=shape)
    if not damaged:
        with reading("the private fields"):
            len(f)  # damage may hide that there are any
    return result


def foreign_object_notes(path: PathLike) -> list[str]:
    """One note, or none if the fields are all that the file holds."""
    with File(path) as f:
        names = foreign_objects(f._handle)
    if not names:
        return []
    rest = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    listed = printable(", ".join(names[:MOST_NAMED]))
    return [f"these HDF5 objects are no TREXIO fields, and are left out: {listed}{rest}"]


def _lacks_a_dimension(field: Field, f: File, damaged: Container[str]) -> bool:
    """An axis is a fixed length, or the name of the field that should hold its length."""
    dimensions = [axis for axis in field.axes if isinstance(axis, str) and axis not in damaged]
    return any(dimension not in f for dimension in dimensions)


def _stream(path: PathLike, name: str) -> Stream:
    read = partial(_chunks, locate(path).absolute(), name)
    return StoredStream(partial(read, File.chunks), partial(read, File._chunks_to_copy))


def _chunks(
    path: Location, name: str, chunks_of: Callable[[File, str], Iterator[Any]]
) -> Iterator[Any]:
    with File(path) as f:
        records = f.shape(name)[0]
        yield from track(chunks_of(f, name), name, math.ceil(records / CHUNK_RECORDS))


def _write_stream(f: File, name: str, stream: Stream) -> None:
    if isinstance(stream, StoredStream):
        for chunk in stream.chunks_to_copy():
            f._append_copied(name, chunk)
    else:
        for chunk in stream:
            f.append(name, chunk)


def save(
    wavefunction: Wavefunction, path: PathLike, back_end: int = TREXIO_HDF5, compression: int = 0
) -> None:
    """Writes a new TREXIO file. Dimensions that are not given follow from the arrays."""
    location = locate(path)
    if isinstance(location, Remote):
        with staged(location, force=False) as draft:
            save(wavefunction, draft, back_end, compression)
        return
    if os.path.lexists(location):
        raise DataError(f"{path} exists already")
    fields = wavefunction.fields
    streams = [name for name, value in fields.items() if isinstance(value, Stream)]
    streams.sort(key=_place_in_format)
    whole = {name: fields[name] for name in fields if name not in streams and name != COUNTER}
    with new_file(path, back_end, compression) as f:
        write_whole_fields(f, whole, wavefunction.definitions)
        for name in streams:
            _write_stream(f, name, fields[name])


@contextmanager
def new_file(path: PathLike, back_end: int, compression: int) -> Iterator[File]:
    # Mode "u" lets a copy keep the version that made the original.
    f = File(path, "u", back_end, compression=compression)
    try:
        del f["metadata.unsafe"]
        yield f
        f.close()
    finally:
        f._discard()  # after an error, what closing says of an unfinished file adds nothing


def _place_in_format(name: str) -> int:
    """Private fields come last."""
    places = format_names()
    return places.get(name, len(places))


def write_whole_fields(f: File, values: dict[str, Any], definitions: dict[str, Field]) -> None:
    """An array with a definition must not bring dimensions that the original did not have."""
    for definition in definitions.values():
        if definition.name in values or definition.is_stream:
            f.define(definition)
    apart = {name for name in values if name in definitions or name == VERSION}
    f.update({name: value for name, value in values.items() if name not in apart})
    for name in sorted(apart):
        f[name] = values[name]
