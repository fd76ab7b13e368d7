"""Exit codes as exceptions."""

from __future__ import annotations

import errno
from _thread import get_ident
from typing import Any

from .. import _constants as c
from .loader import ffi, lib


def string_of_error(return_code: int) -> str:
    """The short text of an exit code."""
    return str(ffi.string(lib.trexio_string_of_error(return_code)), "ascii")


class Error(Exception):
    """A failure of the library.

    `error` is the exit code and `message` its short text. str() tells the file, field and cause.
    """

    def __init__(self, trexio_return_code: int, detail: str = "") -> None:
        self.error = trexio_return_code
        self.message = string_of_error(trexio_return_code)
        self._detail = detail
        super().__init__(str(self))

    def __str__(self) -> str:
        return f"{self._detail} ({self.message})" if self._detail else self.message

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"errno": self.errno} if isinstance(self, OSError) else {}
        return type(self), (self.error, self._detail), state


class StorageError(Error, OSError):
    """A file cannot be opened, read or written, or is damaged."""


class FileMissingError(StorageError, FileNotFoundError):
    """Nothing is at the path."""


class AccessError(StorageError, PermissionError):
    """The mode of the file, or the system, forbids the call."""


class LockError(StorageError, BlockingIOError):
    """Another process has the file open."""


class MissingFieldError(Error, KeyError):
    """A field is not in the file, or has no such name."""


class InvalidValueError(Error, ValueError):
    """An argument was refused, and nothing changed."""


class AlreadyWrittenError(InvalidValueError):
    """The data are in the file already."""


class _FileExistsError(StorageError, FileExistsError):
    pass


class _TypeError(InvalidValueError, TypeError):
    pass


class _OverflowError(InvalidValueError, OverflowError):
    pass


class _MemoryError(Error, MemoryError):
    pass


_BY_ERRNO: dict[int, type[Error]] = {
    errno.ENOENT: FileMissingError,
    errno.EEXIST: _FileExistsError,
    **dict.fromkeys((errno.EACCES, errno.EPERM, errno.EROFS), AccessError),
}
_BY_CODE: dict[int, type[Error]] = {
    c.TREXIO_FAILURE: Error,
    c.TREXIO_BACK_END_MISSING: Error,
    c.TREXIO_LOCK_ERROR: LockError,
    c.TREXIO_ALLOCATION_FAILED: _MemoryError,
    c.TREXIO_INT_SIZE_OVERFLOW: _OverflowError,
    **dict.fromkeys((c.TREXIO_OPEN_ERROR, c.TREXIO_FILE_ERROR, c.TREXIO_ERRNO), StorageError),
    **dict.fromkeys((c.TREXIO_READONLY, c.TREXIO_SAFE_MODE), AccessError),
    **dict.fromkeys(
        (c.TREXIO_ATTR_MISSING, c.TREXIO_DSET_MISSING, c.TREXIO_INVALID_ID), MissingFieldError
    ),
    **dict.fromkeys(
        (c.TREXIO_ATTR_ALREADY_EXISTS, c.TREXIO_DSET_ALREADY_EXISTS, c.TREXIO_CORRUPTION_ATTEMPT),
        AlreadyWrittenError,
    ),
}


def refusal(code: int, detail: str, number: int = 0) -> Error:
    """The exception for an exit code, and for the errno behind it if there is one."""
    error = (_BY_ERRNO.get(number) or _BY_CODE.get(code, InvalidValueError))(code, detail)
    if number and isinstance(error, OSError):
        error.errno = number
    return error


def wrong_type(detail: str) -> Error:
    return _TypeError(c.TREXIO_INVALID_ARG_2, detail)


# For a thread, what the function that reads a source has raised during its latest call.
source_failures: dict[int, BaseException] = {}
# The paths of local copies, each with the name that the user knows.
known_names: dict[str, str] = {}


def with_known_names(message: str) -> str:
    for path, name in list(known_names.items()):
        message = message.replace(path, name)
    return message


def check(code: int, place: str = "") -> None:
    """Raises unless the call that gave this code succeeded."""
    if source_failures and get_ident() in source_failures:
        raise source_failures.pop(get_ident())
    if code:
        detail = ffi.string(lib.trexio_last_error()).decode(errors="backslashreplace")
        detail = with_known_names(detail)
        raise refusal(code, f"{place}: {detail}" if place else detail, lib.trexio_last_errno())
