"""What replaces a file is open to the same people."""

from __future__ import annotations

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

ACCESS_LIST = "system.posix_acl_access"
READ, SEARCH = 0o444, 0o111


def _mode(path: Path) -> int:
    return stat.S_IMODE(path.stat().st_mode)


def _grant(new: Path, old: Path, mode: int) -> None:
    """The rights of a group that the new file cannot be given to must not go to another."""
    try:
        if new.stat().st_gid != old.stat().st_gid:
            os.chown(new, -1, old.stat().st_gid)
    except OSError:
        mode &= ~stat.S_IRWXG
    if sys.platform == "linux":
        with suppress(OSError):  # few files have one
            os.setxattr(new, ACCESS_LIST, os.getxattr(old, ACCESS_LIST))
    with suppress(PermissionError, NotImplementedError):  # as on FAT, which has no permissions
        new.chmod(mode)


def keep_permissions(new: Path, old: Path) -> None:
    """Either may be a text folder, in which metadata.txt stands for the files that it lacks."""
    model = old / "metadata.txt" if (old / "metadata.txt").is_file() else old
    file_mode = _mode(model) & ~SEARCH if model.is_dir() else _mode(model)
    if not new.is_dir():
        admitted = (_mode(old) & SEARCH) * 0o7 if old.is_dir() else file_mode
        _grant(new, model, file_mode & admitted)
        return
    for member in new.iterdir():
        twin = old / member.name
        if twin.is_file():
            _grant(member, twin, _mode(twin))
        else:
            _grant(member, model, file_mode)
    folder_mode = _mode(old) if old.is_dir() else file_mode | (file_mode & READ) >> 2
    _grant(new, old, folder_mode | stat.S_IRWXU)  # or its owner could not move it into place
