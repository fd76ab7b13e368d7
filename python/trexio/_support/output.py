"""Output that appears whole or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._binding import Error, LockError, StorageError, format_names
from .._file import File
from .errors import DataError

PathLike = str | os.PathLike[str]


def _is_text_file(folder: Path) -> bool:
    """A TREXIO folder with nothing else in it."""
    with suppress(StorageError), File(folder) as f:
        keys = {key for name in f for key in (name.split(".")[0], name.replace(".", "_"))}
        own = {f"{key}.txt{suffix}" for key in keys for suffix in ("", ".size")}
        groups = {f"{name.split('.')[0]}.txt" for name in format_names()}
        return all(
            entry.name in own | groups or (entry.name.startswith(".") and entry.is_file())
            for entry in folder.iterdir()
        )
    return False


def require_free(path: Path, force: bool) -> None:
    if not path.parent.is_dir():
        raise DataError(f"{path}: there is no folder {path.parent}")
    if not os.path.lexists(path):
        return
    if not force:
        raise DataError(f"{path} exists; --force replaces it")
    if not (path.is_file() or path.is_dir()):
        raise DataError(f"{path} is not a regular file, and is not replaced")
    try:
        File(path).close()
    except LockError:
        raise
    except Error:
        pass
    if path.is_dir() and not _is_text_file(path):
        raise DataError(
            f"{path} is a folder that is not a TREXIO file, or has other files in it, and is not replaced"
        )


@contextmanager
def staged(path: Path, force: bool) -> Iterator[Path]:
    """Gives a place beside `path` to write to, which takes that name if the block succeeds."""
    require_free(path, force)
    workshop = Path(tempfile.mkdtemp(prefix=".trexio-", dir=path.parent))
    draft, old = workshop / "new", workshop / "old"
    try:
        yield draft
        require_free(path, force)
        if os.path.lexists(path) and (
            path.is_dir() or draft.is_dir()
        ):  # a rename cannot replace these
            path.rename(old)
        draft.replace(path)
    finally:
        if os.path.lexists(old) and not os.path.lexists(path):
            old.rename(path)
        shutil.rmtree(workshop, ignore_errors=True)
