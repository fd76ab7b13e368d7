"""A new file for h5py to fill, whose failed writes are errors like any other."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..._support import MissingExtra, extra


class _QuietFile(io.FileIO):
    """Keeps a failure to itself: HDF5 cannot close a file after one, and crashes the process."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


def _h5py() -> Any:
    try:
        return extra("h5py")
    except MissingExtra as missing:
        missing.args = ("this needs h5py, which the pyscf extra brings: pip install h5py",)
        raise


@contextmanager
def new_hdf5_file(path: Path) -> Iterator[Any]:
    h5py = _h5py()
    with _QuietFile(path, "w+") as output:
        try:
            with h5py.File(output, "w") as file:
                yield file
        finally:
            if output.failure:
                raise output.failure
