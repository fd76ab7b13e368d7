"""Output that appears whole or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from .._binding import Error, LockError, StorageError, exchange_paths, format_names, sync_path
from .._file import File
from .._remote import Remote, Url, require_uploadable, upload, with_draft
from .errors import DataError
from .locations import Location
from .permissions import keep_permissions

WORKSHOP = ".trexio"
_workshops: set[Path] = set()


def _own_file_names(f: File) -> set[str]:
    """The names that the text back end may give to what it keeps in this file's folder."""
    names = set()
    for field in format_names():
        group = field.split(".")[0]
        names.add(f"{group}.txt")
    for field in f:
        group = field.split(".")[0]
        stream = field.replace(".", "_")
        names |= {f"{group}.txt", f"{group}.txt.size", f"{stream}.txt", f"{stream}.txt.size"}
    return names


def _is_hidden_file(entry: Path) -> bool:
    return entry.name.startswith(".") and entry.is_file()


def _is_text_file(folder: Path) -> bool:
    """A TREXIO folder with nothing else in it."""
    with suppress(StorageError), File(folder) as f:
        own = _own_file_names(f)
        return all(entry.name in own or _is_hidden_file(entry) for entry in folder.iterdir())
    return False


def _require_unlocked(path: Path) -> None:
    try:
        File(path).close()
    except LockError:
        raise
    except Error:
        pass  # what is damaged, or no TREXIO file at all, may be replaced too


def _require_free_elsewhere(remote: Remote, force: bool) -> None:
    require_uploadable(remote, is_folder=False)
    remote.forget()
    if isinstance(remote, Url) and not force and remote.exists():
        raise DataError(f"{remote} exists; --force replaces it")


def require_free(path: Location, force: bool) -> None:
    """Raises unless output may take this name. With `force` it may replace a file."""
    if isinstance(path, Remote):
        _require_free_elsewhere(path, force)
        return
    if not path.parent.is_dir():
        raise DataError(f"{path}: there is no folder {path.parent}")
    if not os.path.lexists(path):
        return
    if not force:
        raise DataError(f"{path} exists; --force replaces it")
    if not (path.is_file() or path.is_dir()):
        raise DataError(f"{path} is not a regular file, and is not replaced")
    _require_unlocked(path)
    if path.is_dir() and not _is_text_file(path):
        raise DataError(
            f"{path} is a folder that is not a TREXIO file, or has other files in it, and is not replaced"
        )


def _must_wait(path: Path) -> bool:
    """As in the library: what takes the place of saved data must be on the device first."""
    setting = os.environ.get("TREXIO_SYNC")
    return setting == "always" or (setting != "never" and os.path.lexists(path))


def _wait_for(draft: Path, path: Path) -> None:
    if _must_wait(path):
        for each in (*draft.rglob("*"), draft):
            sync_path(each)


@contextmanager
def known_as(temporary: Path, name: Location | str) -> Iterator[None]:
    """Errors that concern a temporary file speak of it by the name that the user knows."""
    try:
        yield
    except Error as error:
        error._detail = error._detail.replace(str(temporary), str(name))
        error.args = (str(error),)
        raise
    except OSError as error:
        if error.errno is None:
            raise
        if error.filename is not None and not str(error.filename).startswith(str(temporary)):
            raise
        raise OSError(error.errno, error.strerror, str(name)) from None


def _replace_in_two_steps(draft: Path, path: Path) -> None:
    """A kill between them leaves the old file in plain sight, under a name that tells of it."""
    old = path.with_name(f"{path.name[:50]}.replaced{draft.parent.name.removeprefix(WORKSHOP)}")
    try:
        path.rename(old)
        draft.rename(path)
    finally:
        if os.path.lexists(old):
            old.rename(draft if os.path.lexists(path) else path)


def _put_in_place(draft: Path, path: Path) -> None:
    waits = _must_wait(path)
    if path.exists():
        keep_permissions(draft, path)
    _wait_for(draft, path)
    # One rename cannot replace a folder, nor put a folder in the place of a file.
    if not (os.path.lexists(path) and (path.is_dir() or draft.is_dir())):
        draft.replace(path)
    elif not exchange_paths(draft, path):
        _replace_in_two_steps(draft, path)
    if waits:
        sync_path(path.parent)


def _workshop_for(path: Path) -> Path:
    try:
        return Path(tempfile.mkdtemp(prefix=f"{WORKSHOP}-", dir=path.parent))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


@contextmanager
def _staged_for_upload(remote: Remote, force: bool) -> Iterator[Path]:
    workshop = Path(tempfile.mkdtemp(prefix="trexio-"))
    draft = workshop / f"draft{remote.suffix}"
    try:
        with known_as(draft, remote):
            yield draft
        require_uploadable(remote, is_folder=draft.is_dir())
    except BaseException:
        shutil.rmtree(workshop, ignore_errors=True)
        raise
    with with_draft(draft):
        require_free(remote, force)
        upload(draft, remote)
    shutil.rmtree(workshop, ignore_errors=True)


def staged(path: Location, force: bool) -> AbstractContextManager[Path]:
    """Gives a place to write to, which takes the name of `path` if the block succeeds."""
    require_free(path, force)
    if isinstance(path, Remote):
        return _staged_for_upload(path, force)
    return _staged_beside(path, force)


@contextmanager
def staged_together(paths: Sequence[Location], force: bool) -> Iterator[list[Path]]:
    """As staged. None takes its name before all are written, and on the device if they must be."""
    with ExitStack() as outputs:
        drafts = [outputs.enter_context(staged(path, force)) for path in paths]
        yield drafts
        for draft, path in zip(drafts[:-1], paths):  # the last is the first to take its name
            if isinstance(path, Path):
                _wait_for(draft, path)


@contextmanager
def _staged_beside(path: Path, force: bool) -> Iterator[Path]:
    workshop = _workshop_for(path)  # which only its owner may enter
    draft = workshop / "new"
    try:
        _workshops.add(workshop)
        with known_as(draft, path):
            yield draft
            require_free(path, force)
            _put_in_place(draft, path)
    finally:
        shutil.rmtree(workshop, ignore_errors=True)
        _workshops.discard(workshop)


def abandon_drafts() -> None:
    """For a process that must exit while another thread may still be writing them."""
    for workshop in list(_workshops):
        with suppress(OSError):
            # Under another name, a draft that is half removed cannot be put in place.
            shutil.rmtree(workshop.rename(f"{workshop}-abandoned"))
