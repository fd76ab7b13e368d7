"""Streams as Dask arrays."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._file import File
from .._remote import Remote
from .._support import DataError, Location, PathLike, extra, locate


def _read_slice(path: Location, name: str, start: int, stop: int) -> Any:
    if isinstance(path, Remote) and (cache := path.ranges()):
        cache.reads_ahead = False  # what follows is another worker's
    with File(path) as f:
        return f.records(name, start, stop)


def to_dask(
    path: PathLike,
    name: str,
    records: int = 1_000_000,
    *,
    storage_options: Mapping[str, Any] | None = None,
) -> Any:
    """A stream as a Dask array with `records` in each partition; a sparse one as (indices, values).

    Each task opens the file for its own slice, so all workers must see it at the same path. With a URL and
    its `storage_options` they need no shared file system.
    """
    dask = extra("dask")
    dask_array = extra("dask.array")
    path = locate(path, storage_options).absolute()
    if records < 1:
        raise DataError("a partition holds at least 1 record")
    with File(path) as f:
        empty = f.records(name, 0, 0)  # tells Dask the type and the shape of a record
        (size,) = f.shape(name)
    starts = range(0, max(size, 1), records)  # an empty stream has one empty partition
    windows = [(start, min(start + records, size)) for start in starts]
    tasks = [dask.delayed(_read_slice)(path, name, start, stop) for start, stop in windows]

    def joined(pieces: list[Any], like: Any) -> Any:
        partitions = []
        for piece, (start, stop) in zip(pieces, windows):
            shape = (stop - start, *like.shape[1:])
            partitions.append(dask_array.from_delayed(piece, shape, meta=like))
        return dask_array.concatenate(partitions)

    if isinstance(empty, tuple):
        empty_indices, empty_values = empty
        indices = joined([task[0] for task in tasks], empty_indices)
        values = joined([task[1] for task in tasks], empty_values)
        return indices, values
    return joined(tasks, empty)
