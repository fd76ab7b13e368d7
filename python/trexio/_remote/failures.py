"""Failures of a transfer, in words of our own: those of a server or a client may quote credentials."""

from __future__ import annotations

import asyncio
import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from email.utils import mktime_tz, parsedate_tz
from typing import Any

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


def _reply_in(error: BaseException) -> tuple[int, Any, str]:
    """The status, the headers and S3's code, from among the causes: aiohttp's or botocore's."""
    for cause in _causes(error):
        response = getattr(cause, "response", None)
        if isinstance(response, dict):
            reply, code = (
                response.get("ResponseMetadata", {}),
                response.get("Error", {}).get("Code"),
            )
            return reply.get("HTTPStatusCode", 0), reply.get("HTTPHeaders", {}), code
        if isinstance(status := getattr(cause, "status", None), int):
            return status, getattr(cause, "headers", None) or {}, ""
    return 0, {}, ""


def status_of(error: BaseException) -> int:
    return _reply_in(error)[0]


def s3_code_of(error: BaseException) -> str:
    return _reply_in(error)[2]


def _seconds_to_wait(headers: Any) -> float:
    """Retry-After is a number of seconds, or a date by the server's clock (RFC 9110, 10.2.3)."""
    value = headers.get("retry-after", "").strip()
    if value.isdecimal():
        return float(value)
    then, now = parsedate_tz(value), parsedate_tz(headers.get("date", ""))
    return max(mktime_tz(then) - (mktime_tz(now) if now else time.time()), 0) if then else 0


def is_passing(status: int) -> bool:
    return status >= 500 or status in (408, 429)


def of_reply(label: str, status: int, headers: Any) -> Error:
    if status in (404, 410):
        return failure(label, "nothing is there", errno.ENOENT)
    if status in (401, 403):
        return failure(label, f"access is denied (HTTP {status})", errno.EACCES)
    cause = f"the server answered with HTTP {status}"
    if not is_passing(status):
        return failure(label, cause, errno.EINVAL)
    wait = _seconds_to_wait(headers)
    error = failure(label, f"{cause}; try again in {wait:.0f} s" if wait else cause)
    vars(error)["_wait"] = wait
    return error


def wait_asked_by(error: Error) -> float:
    return getattr(error, "_wait", 0)


def _explanation(error: BaseException) -> tuple[str, int]:
    """fsspec calls much a missing file that is not, so the cause comes first."""
    for cause in reversed(list(_causes(error))):
        kind = type(cause).__name__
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
        status, headers, _ = _reply_in(error)
        if status >= 400:
            raise of_reply(label, status, headers) from None
        raise failure(label, *_explanation(error)) from None
