"""Sets up fsspec's HTTP client, for our requests and for those of a cache in front of it."""

from __future__ import annotations

import re
from functools import cache
from typing import Any
from urllib.parse import quote, urljoin

from .addresses import StorageOptions
from .failures import is_passing

UNSENDABLE = re.compile(r"%(?![0-9a-fA-F]{2})|[^\w%!$&'()*+,./:;=?@~-]", re.ASCII)
# Any other header may be a credential.
FOR_ANY_SERVER = ("range", "accept", "accept-encoding", "user-agent")


def _request(method: str, url: Any, **options: Any) -> Any:
    """A signature covers the URL as it is written, so only what cannot be sent is quoted."""
    from aiohttp import ClientRequest
    from yarl import URL

    server = str(URL(str(url.origin())))
    path, mark, query = UNSENDABLE.sub(lambda found: quote(found[0]), url.raw_path_qs).partition(
        "?"
    )
    address = urljoin(server, path) if "/." in path else server + path
    return ClientRequest(method, URL(address + mark + query, encoded=True), **options)


async def _on_redirect(session: Any, context: Any, redirect: Any) -> None:
    """aiohttp itself keeps back only Authorization and Cookie."""
    from yarl import URL

    here = redirect.response.url
    told = redirect.response.headers
    there = here.join(URL(told.get("Location") or told.get("URI", "")))
    is_same_port = (here.scheme, here.port) == (there.scheme, there.port)
    is_upgrade = (here.port, there.port, there.scheme) == (80, 443, "https")
    if here.host != there.host or not (is_same_port or is_upgrade):
        for name in set(redirect.headers):
            if name.lower() not in FOR_ANY_SERVER:
                redirect.headers.popall(name, None)


async def _raise_if_busy(response: Any) -> None:
    """A cache would take the status, or an error of aiohttp's own, for a missing file."""
    if is_passing(response.status):
        try:
            response.raise_for_status()
        except Exception as error:
            raise RuntimeError("the server is busy") from error


@cache  # fsspec shares a session only between equal options
def _session_options() -> dict[str, Any]:
    from aiohttp import TraceConfig

    trace = TraceConfig()
    trace.on_request_redirect.append(_on_redirect)
    return {
        "request_class": _request,
        "requote_redirect_url": False,
        "raise_for_status": _raise_if_busy,
        "trace_configs": [trace],
    }


def client_options(given: StorageOptions) -> dict[str, Any]:
    from fsspec.config import apply_config
    from fsspec.implementations.http import HTTPFileSystem

    options = apply_config(HTTPFileSystem, dict(given))
    theirs, ours = dict(options.get("client_kwargs") or {}), _session_options()
    # A session would send these to every server.
    logins = {name: theirs.pop(name) for name in ("auth", "cookies") if name in theirs}
    traces = [*(theirs.pop("trace_configs", None) or []), *ours["trace_configs"]]
    session = {**ours, **theirs, "trace_configs": traces}
    return {**logins, **options, "encoded": True, "client_kwargs": session}


def has_options(filesystem: Any) -> bool:
    return bool(filesystem.kwargs or filesystem.client_kwargs != _session_options())
