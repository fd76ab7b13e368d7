"""URLs as text. fsspec chains them, as in zip://a.h5::https://host/all.zip."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

StorageOptions = Mapping[str, Any]

URL = re.compile(r"([a-zA-Z][\w+.-]+::)*[a-zA-Z][\w+.-]+://")
WEB = ("http://", "https://")
# A password may have any character. On the web, an @ after a slash belongs to the path, as in
# hub/model@main, unless the text before that slash is no host and port.
LOGIN = re.compile(r"(?<=://)([^/:]*:(?!\d+/)[^?]*@|[^/]*@)")
QUERY = re.compile(r"\?.*?(?=::|$)", re.DOTALL)


def is_url(name: object) -> bool:
    """If there is a folder named "s3:" here, s3://a is a path into it, as it always was."""
    return (
        isinstance(name, str) and bool(URL.match(name)) and not os.path.lexists(name.split("/")[0])
    )


def without_secrets(url: str) -> str:
    """Without the login, and without the query, which may be a signature."""
    return "::".join(QUERY.sub("", LOGIN.sub("", link)) for link in url.split("::"))


def protocols_of(url: str) -> list[str]:
    """The last link may be a path, and any other a protocol alone."""
    *outer, last = url.split("::")
    return [link.split("://")[0] for link in [*outer, last if "://" in last else "file"]]


def is_local(url: str) -> bool:
    return protocols_of(url) in (["file"], ["local"])


def name_in(url: str) -> str:
    links = [link for link in without_secrets(url).split("::") if "://" in link]
    name = links[0].rstrip("/").rpartition("/")[2]
    return unquote(name) if links[0].startswith(WEB) else name


def is_plain_name(name: str) -> bool:
    """Whether a name can only mean something in the same folder or below it."""
    parts = name.split("/")
    return not re.search(r"[:?#%\\\0]", name) and not {"", ".."} & set(parts)


def url_beside(url: str, name: str) -> str:
    links = url.split("::")
    place = next(n for n, link in enumerate(links) if "://" in link)
    protocol, _, rest = links[place].partition("://")
    is_web = links[place].startswith(WEB)
    path, mark, query = rest.partition("?") if is_web else (rest.partition("?")[0], "", "")
    folder, slash, _ = path.rstrip("/").rpartition("/")
    if not slash and place == len(links) - 1:  # what stands there is the host or the bucket
        folder, slash = path.rstrip("/"), "/"
    links[place] = f"{protocol}://{folder}{slash}{quote(name) if is_web else name}{mark}{query}"
    return "::".join(links)


def url_inside(folder: str, name: str) -> str:
    """On the web, where the query stays at the end."""
    path, mark, query = folder.partition("#")[0].partition("?")
    return f"{path.rstrip('/')}/{name}{mark}{query}"


def _is_by_protocol(options: StorageOptions) -> bool:
    try:
        from fsspec import available_protocols
    except ImportError:
        return False  # opening will say what to install
    known = available_protocols()
    return all(key in known and isinstance(value, Mapping) for key, value in options.items())


def options_for(urls: list[str], options: StorageOptions) -> list[StorageOptions] | None:
    """Each URL's share. None if options that name no protocol would reach several servers."""
    if options and _is_by_protocol(options):
        return [{key: options[key] for key in protocols_of(url) if key in options} for url in urls]
    servers = {_server_of(url) for url in urls if not is_local(url)}
    return None if options and len(servers) > 1 else [options] * len(urls)


def _server_of(url: str) -> str:
    """One endpoint serves all buckets."""
    last = without_secrets(url).split("::")[-1]
    protocol, _, rest = last.partition("://")
    return protocol if protocol == "s3" else f"{protocol}://{rest.split('/')[0]}"
