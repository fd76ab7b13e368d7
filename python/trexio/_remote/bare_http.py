"""A long range of a public URL, received in place. aiohttp copies it once more, under the GIL."""

from __future__ import annotations

import http.client
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import cast
from urllib.parse import urlsplit

import numpy as np

from .origins import PATIENCE, PIECE, Pieces


@contextmanager
def bare_get(url: str, start: int, stop: int) -> Iterator[http.client.HTTPResponse | None]:
    """None if the server does not answer. It follows no redirect and sends no cookie."""
    parts = urlsplit(url)
    kind = http.client.HTTPSConnection if parts.scheme == "https" else http.client.HTTPConnection
    target = f"{parts.path}?{parts.query}" if parts.query else parts.path
    with closing(kind(parts.netloc, timeout=PATIENCE)) as connection:
        try:
            connection.request("GET", target, headers={"Range": f"bytes={start}-{stop - 1}"})
            response = connection.getresponse()
        except (OSError, http.client.HTTPException):
            yield None
            return
        with response:
            yield response


def bare_body(response: http.client.HTTPResponse) -> Pieces:
    while True:
        room = np.empty(PIECE, np.uint8).data
        size = response.readinto(room)
        if not size:
            return
        yield cast(bytes, room[:size])
