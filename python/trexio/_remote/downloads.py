"""One long request, which runs ahead of the reader on a thread of its own."""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterator
from contextlib import closing, suppress

from .origins import Origin

SEGMENT = 4 << 20
LARGEST_BATCH = 10  # segments that wait for one confirmation

# Bytes as they arrived. Joining them would take as long as the one copy that is needed.
Parts = list[memoryview]


class Download:
    """The segments of an object in order, from `first` on. It ends when it is dropped."""

    def __init__(self, origin: Origin, first: int) -> None:
        self.next = first
        self._arrived: queue.Queue[list[Parts]] = queue.Queue(1)
        self._batch: list[Parts] = []
        self._is_dropped = threading.Event()
        arguments = (origin, first, self._arrived, self._is_dropped)
        threading.Thread(target=_run, args=arguments, daemon=True).start()

    def take(self) -> Parts | None:
        """Segment `next`, or None if the download has failed."""
        self._batch = self._batch or self._arrived.get()
        self.next += 1
        return self._batch.pop(0) if self._batch else None

    def __del__(self) -> None:
        self._is_dropped.set()


def _segments(origin: Origin, first: int) -> Iterator[Parts]:
    parts: Parts = []
    missing = SEGMENT
    with closing(origin.pieces(first * SEGMENT, origin.size)) as pieces:
        for piece in pieces:
            rest = memoryview(piece)
            while len(rest) >= missing:
                yield [*parts, rest[:missing]]
                rest, parts, missing = rest[missing:], [], SEGMENT
            parts.append(rest)
            missing -= len(rest)
    yield parts


def _confirmed(origin: Origin, segments: Iterator[Parts]) -> Iterator[list[Parts]]:
    """The batches grow, so that a short run wastes little and a long one asks seldom."""
    batch: list[Parts] = []
    for done, segment in enumerate(segments):
        batch.append(segment)
        if len(batch) > min(done // 4, LARGEST_BATCH - 1) or sum(map(len, segment)) < SEGMENT:
            origin.confirm(len(batch) * SEGMENT)
            yield batch
            batch = []


def _run(
    origin: Origin, first: int, arrived: queue.Queue[list[Parts]], is_dropped: threading.Event
) -> None:
    def hand_over(batch: list[Parts]) -> bool:
        while not is_dropped.is_set():
            with suppress(queue.Full):
                arrived.put(batch, timeout=0.2)
                return True
        return False

    # After a failure the reader asks for itself, and so learns the cause if there still is one.
    with suppress(Exception):
        for batch in _confirmed(origin, _segments(origin, first)):
            if not hand_over(batch):
                return
    hand_over([])
