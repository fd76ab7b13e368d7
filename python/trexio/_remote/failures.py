"""Failures of a transfer, in words of our own: those of a server or a client may quote credentials."""

from __future__ import annotations

import asyncio
import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager

from .. import _constants as c
from .._binding import Error, refusal

NOT_WORTH_A_RETRY = (errno.ENOENT, errno.EACCES, errno.ESTALE, errno.ENOTSUP, errno.EINVAL)


def failure(label: str, cause: str, number: int = errno.EIO) -> Error:
    code = c.TREXIO_OPEN_ERROR if number in (errno.ENOENT, errno.EACCES) else c.TREXIO_FILE_ERROR
    return refusal(code, f"{label}: {cause}", number)


def changed(label: str) -> Error:
    return failure(label, "it has changed since it was opened; open it again", errno.ESTALE)


def is_transient(error: Error) -> bool:
    return getattr(error, "errno", errno.EINVAL) not in NOT_WORTH_A_RETRY


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _status_of(error: BaseException) -> int | None:
    """Of aiohttp's errors, and botocore's."""
    response = getattr(error, "response", None)
    if isinstance(response, dict):
        return response.get("ResponseMetadata", {}).get("HTTPStatusCode")  # type: ignore[no-any-return]
    status = getattr(error, "status", None)
    return status if isinstance(status, int) else None


def of_status(status: int) -> tuple[str, int]:
    if status in (404, 410):
        return "nothing is there", errno.ENOENT
    if status in (401, 403):
        return f"access is denied (HTTP {status})", errno.EACCES
    is_passing = status >= 500 or status in (408, 429)
    return f"the server answered with HTTP {status}", errno.EIO if is_passing else errno.EINVAL


def _explanation(error: BaseException) -> tuple[str, int]:
    """fsspec calls much a missing file that is not, so the cause comes first."""
    for cause in reversed(list(_causes(error))):
        kind = type(cause).__name__
        status = _status_of(cause)
        if status and status >= 400:
            return of_status(status)
        if "Credentials" in kind:
            return (
                "there are no credentials; for a public bucket, set the option anon",
                errno.EACCES,
            )
        if isinstance(cause, (TimeoutError, asyncio.TimeoutError)) or "Timeout" in kind:
            return "the server does not answer", errno.ETIMEDOUT
        if "Certificate" in kind or "SSLCert" in kind:
            return "the server's certificate is not trusted", errno.EINVAL
        if "Payload" in kind or "Incomplete" in kind or "Disconnected" in kind:
            return "the reply was cut short", errno.EIO
        if isinstance(cause, (FileNotFoundError, KeyError)):
            return "nothing is there", errno.ENOENT
        if isinstance(cause, PermissionError):
            return "access is denied", errno.EACCES
        if isinstance(cause, OSError) and cause.errno in errno.errorcode:
            return os.strerror(cause.errno or 0), cause.errno or errno.EIO
        if "Connect" in kind:
            return "the server cannot be reached", errno.EIO
    if type(error).__name__ in ("BadZipFile", "ReadError", "BadGzipFile"):
        return "the archive is damaged, or of another kind", errno.EINVAL
    if isinstance(error, TypeError):
        return "the storage options do not suit it", errno.EINVAL
    return f"the transfer failed ({type(error).__name__})", errno.EIO


@contextmanager
def explained(label: str) -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError):
        raise
    except Exception as error:
        raise failure(label, *_explanation(error)) from None
