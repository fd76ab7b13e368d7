"""URLs as text. fsspec chains them, as in zip://a.h5::https://host/all.zip."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

StorageOptions = Mapping[str, Any]

URL = re.compile(r"(.*?::)??[a-zA-Z][\w+.-]+(?=://)")
WEB = ("http://", "https://")
ON_THE_WEB = re.compile(r"[^:]*https?://", re.IGNORECASE)
# A server's URL is the last link. Any :: in its login or its query belongs to them.
WITH_SECRETS = re.compile(r"(?!zip:|tar:)[^:]+://([^/]*@|((?!::).)*\?)")
# A password may have any character. On the web, an @ after a slash belongs to the path, as in
# hub/model@main, unless the text before that slash is no host and port.
LOGIN = re.compile(r"(?<=://)([^/:[]*:(?!\d+/)[^@]*@([^?#]*@)?)?([^/]*@)?")
AFTER_THE_PATH = re.compile(r"([?#]|::(?![^/]*\])).*", re.DOTALL)  # [::1] is a host


def is_url(name: object) -> bool:
    """If there is a folder named "s3:" here, s3://a is a path into it, as it always was."""
    found = URL.match(name) if isinstance(name, str) else None
    return found is not None and not os.path.lexists(f"{found[0]}:")


def links_of(url: str) -> list[str]:
    link, mark, rest = url.partition("::")
    if not mark or ON_THE_WEB.match(url) or WITH_SECRETS.match(url):
        return [url]
    return [link, *links_of(rest)]


def _bare(link: str) -> str:
    """Elsewhere than on the web, # is a character like any other."""
    link = LOGIN.sub("", link)
    return AFTER_THE_PATH.sub("", link) if ON_THE_WEB.match(link) else link.partition("?")[0]


def without_secrets(url: str) -> str:
    """Without the login, and without the query and the fragment, which may hold a signature."""
    return "::".join(map(_bare, links_of(url)))


def protocols_of(url: str) -> list[str]:
    """The last link may be a path, and any other a protocol alone."""
    *outer, last = links_of(url)
    return [link.split("://")[0] for link in [*outer, last if "://" in last else "file"]]


def is_local(url: str) -> bool:
    return protocols_of(url) in (["file"], ["local"])


def name_in(url: str) -> str:
    links = [_bare(link) for link in links_of(url) if "://" in link]
    name = links[0].rstrip("/").rpartition("/")[2]
    return unquote(name) if links[0].startswith(WEB) else name


def is_plain_name(name: str) -> bool:
    """Whether a name can only mean something in the same folder or below it."""
    parts = name.split("/")
    return not re.search(r"[:?#%\\\0]", name) and not {"", ".."} & set(parts)


def url_beside(url: str, name: str) -> str:
    links = links_of(url)
    place = next(n for n, link in enumerate(links) if "://" in link)
    protocol, _, rest = links[place].partition("://")
    is_web = links[place].startswith(WEB)
    path, mark, query = rest.partition("#" if is_web else "?")[0].partition("?")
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
    last = _bare(links_of(url)[-1])
    protocol, _, rest = last.partition("://")
    return protocol if protocol == "s3" else f"{protocol}://{rest.split('/')[0]}"
