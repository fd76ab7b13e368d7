"""HTTP and S3, where the headers of each reply tell its range and the version of the object."""

from __future__ import annotations

import errno
import re
from collections.abc import Awaitable, Callable
from contextlib import closing
from typing import Any

from .bare_http import bare_body, bare_get
from .failures import changed, failure, is_passing, of_reply
from .origins import PATIENCE, PIECE, FilesystemOrigin, Origin, Pieces
from .web_client import has_options

HEAD = 128 << 10
LONG_REPLY = 1 << 20
VERY_LONG_REPLY = 16 << 20
LONGEST_PAGE = 1 << 20
LINK = re.compile(r"""href\s*=\s*["']?([^"'\s>?#]+)""", re.IGNORECASE)
CONTENT_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")


def _wait(filesystem: Any, function: Callable[..., Awaitable[Any]], *arguments: Any) -> Any:
    from fsspec.asyn import sync

    return sync(filesystem.loop, function, *arguments)


async def _gather(read: Callable[[int], Awaitable[bytes]]) -> tuple[list[bytes], Exception | None]:
    """Each change of thread takes time, so many reads share one. What came before an error counts."""
    pieces, size = [], 0
    try:
        while size < PIECE and (piece := await read(PIECE)):
            pieces.append(piece)
            size += len(piece)
    except Exception as error:
        return pieces, error
    return pieces, None


def _body(filesystem: Any, read: Callable[[int], Awaitable[bytes]]) -> Pieces:
    while True:
        pieces, error = _wait(filesystem, _gather, read)
        yield from pieces
        if error:
            raise error
        if sum(map(len, pieces)) < PIECE:
            return


async def _next_buffer(response: Any) -> bytes:
    """As it came from the socket. aiohttp's other ways of reading copy several into one."""
    while True:
        data, is_end_of_chunk = await response.content.readchunk()
        if data or not is_end_of_chunk:
            return bytes(data)


def _between(pieces: Pieces, start: int, stop: int) -> Pieces:
    for piece in pieces:
        if wanted := piece[max(start, 0) : stop]:
            yield wanted
        start, stop = start - len(piece), stop - len(piece)
        if stop <= 0:
            return


def _range_of(header: str | None) -> tuple[int, int] | None:
    """Where a reply starts, and the size of the object."""
    found = CONTENT_RANGE.fullmatch(header or "")
    return (int(found[1]), int(found[2])) if found else None


def _is_packed(response: Any) -> bool:
    return bool(response.headers.get("Content-Encoding", "identity") != "identity")


def _wrong_range(label: str) -> Exception:
    return failure(label, "the server sent another range than was asked for", errno.EINVAL)


class HttpOrigin(Origin):
    """It sends no HEAD, which a signed URL would not allow."""

    def __init__(self, label: str, filesystem: Any, url: str) -> None:
        self.label = label
        self._filesystem = filesystem
        self._url = url
        response = self._get(0, HEAD)
        try:
            self.size = self._size_in(response)
            self.version = self._version_in(response)
            self.has_ranges = response.status == 206 and self.size is not None
            needs_client = has_options(filesystem) or "@" in url
            self._public_url = None if needs_client else str(response.url)
            self.is_page = response.content_type == "text/html"
            if self.has_ranges:
                self._require_range(response, 0)
                self.head = self._what_arrives(response)
        finally:
            self._release(response)

    def links(self) -> list[str]:
        """None but a small page lists a folder; data may be sent as HTML by mistake."""
        if (self.size or 0) > LONGEST_PAGE:
            return []
        page = self.head
        with closing(self.pieces(len(page), self.size)) as pieces:
            for piece in pieces:
                page += piece
                if len(page) > LONGEST_PAGE:
                    return []
        return LINK.findall(page.decode("latin-1"))

    def _what_arrives(self, response: Any) -> bytes:
        pieces, _ = _wait(self._filesystem, _gather, response.content.read)
        return b"".join(pieces)[: min(HEAD, self.size or 0)]

    def _get(self, start: int, stop: int | None) -> Any:
        import aiohttp

        options = dict(self._filesystem.kwargs)
        options["headers"] = {**options.get("headers", {}), "Accept-Encoding": "identity"}
        if stop is not None:
            options["headers"]["Range"] = f"bytes={start}-{stop - 1}"
        options.setdefault(
            "timeout", aiohttp.ClientTimeout(sock_connect=PATIENCE, sock_read=PATIENCE)
        )

        options.setdefault("read_bufsize", PIECE)

        async def get() -> Any:
            session = await self._filesystem.set_session()
            return await session.get(self._filesystem.encode_url(self._url), **options)

        response = _wait(self._filesystem, get)
        is_empty = response.status == 416 and start == 0
        if response.status not in (200, 206) and not is_empty:
            self._release(response)
            raise of_reply(self.label, response.status, response.headers)
        return response

    def _release(self, response: Any) -> None:
        self._filesystem.loop.call_soon_threadsafe(response.release)

    @staticmethod
    def _size_in(response: Any) -> int | None:
        """The sizes of a packed reply are not those of what aiohttp makes of it."""
        if response.status == 416:
            return 0
        if _is_packed(response):
            return None
        if response.status == 200:
            return response.content_length  # type: ignore[no-any-return]
        found = _range_of(response.headers.get("Content-Range"))
        return found[1] if found else None

    def _version_in(self, response: Any) -> object:
        """A reply need not state its length, if it has another sign of its version."""
        signs = response.headers.get("ETag"), response.headers.get("Last-Modified")
        size = self._size_in(response)
        return self.size if size is None and any(signs) else size, *signs

    def _version_now(self) -> object:
        response = self._get(0, 1)
        try:
            if response.status == 206 and response.content_length == 1:
                _wait(self._filesystem, _gather, response.content.read)  # keeps the connection
        finally:
            self._release(response)
        return self._version_in(response)

    def confirm(self, size: int) -> None:
        """A file can be overwritten while it is being sent. For a short reply its headers will do."""
        if size >= LONG_REPLY and self.size is not None:
            self.require_same()

    def _require_range(self, response: Any, start: int) -> None:
        if _range_of(response.headers.get("Content-Range")) != (start, self.size):
            raise _wrong_range(self.label)

    def _is_as_asked(self, response: Any, start: int) -> bool:
        is_in_place = _range_of(response.headers.get("Content-Range")) == (start, self.size)
        is_plain = response.status == 206 and not _is_packed(response)
        return is_plain and is_in_place and self._version_in(response) == self.version

    def _reply(self, start: int, stop: int | None) -> Pieces:
        """Whatever is unusual about a bare request is left to fsspec's client, now and later."""
        if self._public_url and self.has_ranges and stop and stop - start > VERY_LONG_REPLY:
            with bare_get(self._public_url, start, stop) as bare:
                if bare and is_passing(bare.status):
                    raise of_reply(self.label, bare.status, bare.headers)
                if bare and self._is_as_asked(bare, start):
                    yield from bare_body(bare)
                    return
            self._public_url = None
        response = self._get(start, stop if self.has_ranges else None)
        try:
            if self.size is not None and self._version_in(response) != self.version:
                raise changed(self.label)
            body = _body(self._filesystem, lambda _: _next_buffer(response))
            if response.status != 200:
                self._require_range(response, start)
            elif stop is not None:  # a server may ignore any range (RFC 9110, 14.2)
                body = _between(body, start, stop)
            yield from body
        finally:
            self._release(response)


class S3Origin(FilesystemOrigin):
    def __init__(self, label: str, filesystem: Any, path: str, details: dict[str, Any]) -> None:
        super().__init__(label, filesystem, path, details)
        self.tag = details["ETag"]

    def confirm(self, size: int) -> None:
        """An object is only ever replaced, and each reply has its tag."""

    def _reply(self, start: int, stop: int | None) -> Pieces:
        bucket, key, version = self._filesystem.split_path(self._path)
        request = {"Bucket": bucket, "Key": key, "IfMatch": self.tag, **self._filesystem.req_kw}
        if version:
            request["VersionId"] = version
        last = "" if stop is None else stop - 1
        reply = self._filesystem.call_s3("get_object", Range=f"bytes={start}-{last}", **request)
        try:
            if reply.get("ETag") != self.tag:
                raise changed(self.label)
            if _range_of(reply.get("ContentRange")) != (start, self.size):
                raise _wrong_range(self.label)
            yield from _body(self._filesystem, reply["Body"].read)
        finally:
            self._filesystem.loop.call_soon_threadsafe(reply["Body"].close)
