"""Reads the next chunk of a stream while the last one is being written."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

from .._binding import thread_count


def chain_ahead(sources: Sequence[Callable[[], Iterable[Any]]]) -> Iterator[Any]:
    """The chunks of the sources, end to end."""
    chunks = itertools.chain.from_iterable(source() for source in sources)
    if thread_count() == 1:
        yield from chunks
        return
    context = copy_context()  # has the progress display

    def fetch() -> Any:
        return context.run(lambda: next(chunks, None))

    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(fetch)
        while (chunk := coming.result()) is not None:
            coming = reader.submit(fetch)
            yield chunk
