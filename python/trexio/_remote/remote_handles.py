"""Opens a file that is elsewhere: by ranges, as a local copy, or as a draft that closing uploads."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
from pathlib import Path

from .. import _constants as c
from .._binding import Error, Handle, check, known_names, open_source, refusal
from .failures import explained, failure
from .places import Remote, Url
from .uploads import require_uploadable, upload, with_draft

# Closing reports these of a file that it has saved.
SAVED_ALL_THE_SAME = (
    c.TREXIO_INVALID_DETERMINANT_NUM,
    c.TREXIO_INVALID_ELECTRON_NUM,
    c.TREXIO_AMBIGUOUS_CARTESIAN,
)


def _error_of(code: int) -> Error | None:
    try:
        check(code)
    except Error as error:
        return error
    return None


class _CopyHandle(Handle):
    def __init__(self, remote: Remote, back_end: int) -> None:
        super().__init__(str(remote), "r")
        self._remote = remote  # keeps the copy
        self.open(back_end, remote.local_copy())


class _DraftHandle(Handle):
    """As with a path, what is there already is added to."""

    def __init__(self, remote: Remote, mode: str) -> None:
        super().__init__(str(remote), mode)
        self._remote = remote
        self._is_abandoned = False
        self._process = os.getpid()
        is_there = isinstance(remote, Url) and remote.exists()
        before = remote.origin() if is_there else None
        require_uploadable(remote, is_folder=is_there and before is None)
        self._draft = Path(tempfile.mkdtemp(prefix="trexio-")) / "draft.h5"
        known_names[str(self._draft)] = str(remote)
        try:
            if before:
                with explained(str(remote)):
                    before.copy_to(self._draft)
            self.open(c.TREXIO_HDF5, self._draft)
        except BaseException:
            self._remove_draft()
            raise

    def _remove_draft(self) -> None:
        known_names.pop(str(self._draft), None)
        shutil.rmtree(self._draft.parent, ignore_errors=True)

    def abandon(self) -> None:
        self._is_abandoned = True

    def discard(self) -> int:
        was_open = self.is_open
        code = super().discard()
        if was_open and os.getpid() == self._process:
            self._remove_draft()
        return code

    def close(self) -> None:
        if not self.is_open:
            return
        if os.getpid() != self._process:  # the draft is the parent's to upload
            super().close()
            return
        with with_draft(self._draft):
            code = super().discard()
            report = _error_of(code)
            if report and code not in SAVED_ALL_THE_SAME:
                raise report
            if self._is_abandoned:
                raise failure(self.filename, "it was not closed in good order", errno.ECANCELED)
            upload(self._draft, self._remote)
        self._remove_draft()
        if report:
            raise report


def open_remote(remote: Remote, mode: str, back_end: int | None) -> Handle:
    back_end = c.TREXIO_AUTO if back_end is None else back_end
    if mode not in ("r", "w", "u"):
        raise refusal(c.TREXIO_INVALID_ARG_2, f"{remote}: the mode must be 'r', 'w' or 'u'")
    if back_end not in (c.TREXIO_AUTO, c.TREXIO_HDF5, c.TREXIO_TEXT):
        raise refusal(c.TREXIO_INVALID_ARG_3, f"{remote}: this back end cannot open it")
    if mode != "r":
        require_uploadable(remote, is_folder=back_end == c.TREXIO_TEXT)
        return _DraftHandle(remote, mode)
    cache = remote.ranges()
    if cache is None:
        return _CopyHandle(remote, back_end)
    if back_end == c.TREXIO_TEXT:
        raise refusal(c.TREXIO_OPEN_ERROR, f"{remote}: wrong back end: this is a single file")
    return open_source(str(remote), cache.size, cache.read_at)
