"""Where a file is: at a path, or elsewhere."""

from __future__ import annotations

import os
from pathlib import Path
from typing import IO, cast

from .._remote import Remote, StorageOptions, remote_or_none

# What callers may give: also a URL, or an open binary file.
PathLike = str | os.PathLike[str] | IO[bytes] | Remote
Location = Path | Remote


def locate(place: PathLike, storage_options: StorageOptions | None = None) -> Location:
    """Do this once: all who share the result see one version of a remote file, and one cache."""
    remote = remote_or_none(place, storage_options)
    if remote is None:
        return Path(cast(str, place))
    return remote.as_path() or remote


def beside(place: PathLike, name: str) -> Location:
    """What a name inside a file stands for. It is never taken for a URL."""
    location = locate(place)
    return location.beside(name) if isinstance(location, Remote) else location.parent / name


def local_path(location: Location) -> Path:
    """Of the file itself, or of a whole copy that lasts as long as `location` does."""
    return location.local_copy() if isinstance(location, Remote) else location
