"""URLs among the arguments of any command."""

from __future__ import annotations

import json
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from .._remote import UrlName, is_url, options_for
from .._support import DataError

FILE_ARGUMENTS = ("file", "files", "a", "b", "parts", "input", "output", "fix")


def _storage_options(text: str) -> dict[str, Any]:
    """No message may quote the text."""
    try:
        options = json.loads(Path(text[1:]).read_bytes() if text.startswith("@") else text)
    except OSError as error:
        raise ArgumentTypeError(f"{error.filename}: {error.strerror}") from None
    except (RecursionError, ValueError):
        options = None
    if not isinstance(options, dict):
        raise ArgumentTypeError("must be a JSON object, or @ and a file that holds one")
    return options


def add_storage_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--storage-options",
        type=_storage_options,
        metavar="JSON|@FILE",
        help="fsspec's options for the files that are URLs",
    )


def _as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def resolve_urls(options: Namespace) -> None:
    """Puts in the place of each URL a name that is safe to print, and that knows its options."""
    given = {name: getattr(options, name) for name in FILE_ARGUMENTS if name in options}
    urls = [item for value in given.values() for item in _as_list(value) if is_url(item)]
    if not urls:
        return
    shares = options_for(urls, options.storage_options or {})
    if shares is None:
        raise DataError(
            'the storage options would go to several servers; give them by protocol: {"s3": {...}}'
        )
    share_of = dict(zip(urls, shares))
    for name, value in given.items():
        items = [
            UrlName(item, share_of[item]) if is_url(item) else item for item in _as_list(value)
        ]
        setattr(options, name, items if isinstance(value, list) else items[0])
