"""Streams as Dask arrays."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .._file import File
from .._support import DataError, PathLike, extra


def _read_slice(path: str, name: str, start: int, stop: int) -> Any:
    with File(path) as f:
        return f.records(name, start, stop)


def to_dask(path: PathLike, name: str, records: int = 1_000_000) -> Any:
    """A stream as a Dask array with `records` in each partition; a sparse one as (indices, values).

    Each task opens the file for its own slice, so all workers must see it at the same path.
    """
    dask, array = extra("dask"), extra("dask.array")
    path = str(Path(path).absolute())
    if records < 1:
        raise DataError("a partition holds at least 1 record")
    with File(path) as f:
        model, (size,) = f.records(name, 0, 0), f.shape(name)
    windows = [(start, min(start + records, size)) for start in range(0, max(size, 1), records)]
    tasks = [dask.delayed(_read_slice)(path, name, *window) for window in windows]

    def joined(pieces: list[Any], like: Any) -> Any:
        shapes = [(stop - start, *like.shape[1:]) for start, stop in windows]
        return array.concatenate(
            [array.from_delayed(piece, shape, meta=like) for piece, shape in zip(pieces, shapes)]
        )

    if isinstance(model, tuple):
        return tuple(joined([task[i] for task in tasks], like) for i, like in enumerate(model))
    return joined(tasks, model)
